//! A quick look for the mark of PSK: its envelope dips between symbols, so its power has a line at the baud rate
//! (M. Oerder and H. Meyr, 1988). That of FSK, of noise and of PSK at another rate has none.

use crate::skimmer::store::Store;
use crate::skimmer::store::tuning::Tuning;
use psk31_demod::{FrontEnd, SAMPLES_PER_SYMBOL};
use psk31_dsp::Complex;
use psk31_dsp::fixed::{Point, ZERO, round_shift};

/// The line is summed over so many symbols, or a quarter of a second if that is more. More hears a weaker signal, and bears
/// less error in its clock.
const STRETCH_SYMBOLS: u32 = 48;

/// The line's share of the power, in percent, that is taken for PSK in the shortest stretch. Noise has about 7 there, and
/// less in a longer one.
const DEPTH_PERCENT: i64 = 14;

/// Every preamble repeats after so many symbols. Its power then differs from that of the last time by less than this share.
const PERIOD_SYMBOLS: usize = 24;
const CHANGE_PERCENT: i64 = 35;

/// A low-pass filter that keeps out the neighbours, which are a baud rate or more away.
const FILTER: [i32; 6] = [1, 3, 4, 4, 3, 1];

const PER_SYMBOL: usize = SAMPLES_PER_SYMBOL as usize;

/// What an envelope looks like, from the least like text to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Envelope {
    Flat,
    /// It has the line, and repeats itself.
    Preamble,
    /// It has over half of the line.
    Faint,
    Text,
}

/// The best stretch between two ticks, since the last that was a preamble. The start of one does not repeat yet.
pub(crate) fn look(tuning: &Tuning, stored: (&Store, &[i16]), ticks: (u64, u64)) -> Envelope {
    let Some(settings) = tuning.front_end(&stored.0.layout) else { return Envelope::Text };
    let (mut front_end, mut recent) = (FrontEnd::new(settings.blanker(false)), [ZERO; PER_SYMBOL + FILTER.len()]);
    let (mut powers, mut earlier) = ([0i64; PER_SYMBOL], [0i64; PERIOD_SYMBOLS * PER_SYMBOL]);
    let (stretch, mut count) = (STRETCH_SYMBOLS.max(tuning.baud() / 4) as usize * PER_SYMBOL, 0);
    let (mut changes, mut best) = (0, Envelope::Flat);
    tuning.play(stored, ticks, |mut block| {
        while let Some(sample) = front_end.pull(&mut block) {
            recent.rotate_right(1);
            recent[0] = round_shift(sample, 6);
            // The line comes from the band's edges, which the change over a symbol brings out.
            let smooth = |age: usize| -> Point { recent[age..].iter().zip(FILTER).map(|(at, tap)| at * tap).sum() };
            let step = smooth(0) - smooth(PER_SYMBOL);
            let power = Complex::<i64>::new(step.re.into(), step.im.into()).norm_sqr() >> 4;
            powers[count % PER_SYMBOL] += power;
            let before = core::mem::replace(&mut earlier[count % earlier.len()], power);
            count += 1;
            changes += if count > earlier.len() { (power - before).abs() } else { 0 };
            if count % stretch == 0 {
                let [a, b, c, d] = core::mem::take(&mut powers);
                let percent = |part: i64| part / ((a + b + c + d) / 100 + 1);
                let (square, change) =
                    (percent(a - c).pow(2) + percent(b - d).pow(2), percent(core::mem::take(&mut changes)));
                let own = match square * (stretch / PER_SYMBOL) as i64 / i64::from(STRETCH_SYMBOLS) {
                    square if 3 * square <= DEPTH_PERCENT.pow(2) => Envelope::Flat,
                    _ if change < CHANGE_PERCENT => Envelope::Preamble,
                    square if square <= DEPTH_PERCENT.pow(2) => Envelope::Faint,
                    _ => Envelope::Text,
                };
                best = if own == Envelope::Preamble { own } else { best.max(own) };
            }
        }
        true
    });
    best
}
