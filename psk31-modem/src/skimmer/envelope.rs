//! A quick look for the mark of PSK: its envelope dips between symbols, so its power has a line at the baud rate
//! (M. Oerder and H. Meyr, 1988). That of FSK, of noise and of PSK at another rate has none.

use super::store::Store;
use super::tuning::Tuning;
use psk31_demod::{FrontEnd, SAMPLES_PER_SYMBOL};
use psk31_dsp::Complex;
use psk31_dsp::fixed::{Point, ZERO, round_shift};

/// Symbols over which the line is summed. More hears a weaker signal, and bears less error in its clock.
const STRETCH_SYMBOLS: usize = 48;

/// The line's share of the power, in percent, that is taken for PSK. Strong text has about 40, and noise about 7.
const DEPTH_PERCENT: i64 = 16;

/// A low-pass filter that keeps out the neighbours, which are a baud rate or more away.
const FILTER: [i32; 6] = [1, 3, 4, 4, 3, 1];

const PER_SYMBOL: usize = SAMPLES_PER_SYMBOL as usize;

/// Whether any stretch between two ticks has the line.
pub(super) fn dips(tuning: &Tuning, stored: (&Store, &[i16]), ticks: (u64, u64)) -> bool {
    let Some(settings) = tuning.front_end(&stored.0.layout) else { return false };
    let (mut front_end, mut recent) = (FrontEnd::new(settings.blanker(false)), [ZERO; PER_SYMBOL + FILTER.len()]);
    let (mut powers, mut count, mut has_line) = ([0i64; PER_SYMBOL], 0, false);
    tuning.play(stored, ticks, |mut block| {
        while let Some(sample) = front_end.pull(&mut block) {
            recent.rotate_right(1);
            recent[0] = round_shift(sample, 6);
            // The line comes from the band's edges, which the change over a symbol brings out.
            let smooth = |age: usize| -> Point { recent[age..].iter().zip(FILTER).map(|(at, tap)| at * tap).sum() };
            let change = smooth(0) - smooth(PER_SYMBOL);
            powers[count % PER_SYMBOL] += Complex::<i64>::new(change.re.into(), change.im.into()).norm_sqr();
            count += 1;
            if count % (STRETCH_SYMBOLS * PER_SYMBOL) == 0 {
                let [a, b, c, d] = core::mem::take(&mut powers);
                let percent = |part: i64| 100 * part / (a + b + c + d + 1);
                has_line |= percent(a - c).pow(2) + percent(b - d).pow(2) > DEPTH_PERCENT.pow(2);
            }
        }
        !has_line
    });
    has_line
}
