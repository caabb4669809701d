//! A quick look for the mark of PSK: its envelope dips between symbols, so its power has a [`BaudLine`].
//! That of FSK, of noise and of PSK at another rate has none.

use crate::skimmer::store::Store;
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::survey::DECIBEL;
use core::ops::Range;
use psk31_demod::{Acquirer, BaudLine, Canceller, FrontEnd, History, SAMPLES_PER_SYMBOL};
use psk31_dsp::fixed::{Point, round_shift};
use psk31_dsp::long::{self, Long, widen};
use psk31_dsp::{Complex, SpectrumAnalyser};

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

/// Symbols in which the baud rate is measured.
const CLOCK_SYMBOLS: usize = 256;

/// Bins on each side of one that give the mean level there.
const AROUND: usize = 32;

/// How far a line has to stand over the mean level, which noise seldom does.
const CLEAR_LINE: i32 = 13 * DECIBEL;

/// The mode's own line is believed from less, since noise has few bins there to try.
const OWN_LINE: i32 = 10 * DECIBEL;

/// A tone is taken out if all else has less than this share of its power.
const TONE_PERCENT: u16 = 130;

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

/// Hands over a signal's baseband between two ticks. It is `None` if its stream is too slow for that.
fn follow(tuning: &Tuning, stored: (&Store, &[i16]), ticks: (u64, u64), mut output: impl FnMut(Point)) -> Option<()> {
    let mut front_end = FrontEnd::new(tuning.front_end(&stored.0.layout)?.blanker(false));
    tuning.play(stored, ticks, |mut block| {
        core::iter::from_fn(|| front_end.pull(&mut block)).for_each(&mut output);
        true
    });
    Some(())
}

/// The same without any steady tone, whose beats would hide the envelope.
fn follow_without_tone(tuning: &Tuning, stored: (&Store, &[i16]), ticks: (u64, u64), mut output: impl FnMut(Point)) {
    let (mut history, mut canceller, mut held) = (History::new(), Canceller::new(), 0);
    let mut pass_on =
        |history: &History, count: i32| (0..count).for_each(|age| output(history.get(history.end() - count + age)));
    follow(tuning, stored, ticks, |sample| {
        canceller.push(sample, &mut history);
        held += 1;
        if held == History::LENGTH {
            if let Some(tone) = Acquirer::look_for_tone(&history, held).filter(|tone| tone.rest_percent < TONE_PERCENT)
            {
                canceller.cancel(&tone, &mut history);
            }
            pass_on(&history, core::mem::take(&mut held));
        }
    });
    pass_on(&history, held);
}

/// The [`FILTER`], with its last inputs.
#[derive(Default)]
struct Narrower([Point; FILTER.len()]);

impl Narrower {
    fn push(&mut self, sample: Point) -> Long {
        self.0.copy_within(..FILTER.len() - 1, 1);
        self.0[0] = round_shift(sample, 6);
        widen(self.0.iter().zip(FILTER).map(|(at, tap)| at * tap).sum())
    }
}

/// The best stretch between two ticks, since the last that was a preamble. The start of one does not repeat yet.
pub(crate) fn look(tuning: &Tuning, stored: (&Store, &[i16]), ticks: (u64, u64)) -> Envelope {
    let (mut powers, mut earlier) = (BaudLine::default(), [0i64; PERIOD_SYMBOLS * PER_SYMBOL]);
    let (stretch, mut count) = (STRETCH_SYMBOLS.max(tuning.baud() / 4) as usize * PER_SYMBOL, 0);
    let (mut changes, mut best) = (0, Envelope::Flat);
    let (mut narrower, mut last_symbol) = (Narrower::default(), [long::ZERO; PER_SYMBOL]);
    let followed = follow(tuning, stored, ticks, |sample| {
        let sample = narrower.push(sample);
        // The change over a symbol has no part of a tone on the carrier.
        let power = (sample - core::mem::replace(&mut last_symbol[count % PER_SYMBOL], sample)).norm_sqr() >> 4;
        powers.push(power);
        let before = core::mem::replace(&mut earlier[count % earlier.len()], power);
        count += 1;
        changes += if count > earlier.len() { (power - before).abs() } else { 0 };
        if count % stretch == 0 {
            let (line, total) = (powers.line(), core::mem::take(&mut powers).total());
            let percent = |part: i64| part / (total / 100 + 1);
            let (square, change) =
                (percent(line.re).pow(2) + percent(line.im).pow(2), percent(core::mem::take(&mut changes)));
            let own = match square * (stretch / PER_SYMBOL) as i64 / i64::from(STRETCH_SYMBOLS) {
                square if 3 * square <= DEPTH_PERCENT.pow(2) => Envelope::Flat,
                _ if change < CHANGE_PERCENT => Envelope::Preamble,
                square if square <= DEPTH_PERCENT.pow(2) => Envelope::Faint,
                _ => Envelope::Text,
            };
            best = if own == Envelope::Preamble { own } else { best.max(own) };
        }
    });
    followed.map_or(Envelope::Text, |()| best)
}

/// Which baud rate has the strongest line in an envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clock {
    Own,
    Other,
    /// None stands out enough to tell.
    Unclear,
}

/// Looks at the spectrum of the envelope, in the last [`CLOCK_SYMBOLS`] between two ticks.
pub(crate) fn clock(
    tuning: &Tuning,
    stored: (&Store, &[i16]),
    (start, end): (u64, u64),
    analyser: &mut SpectrumAnalyser,
) -> Clock {
    const SIZE: usize = CLOCK_SYMBOLS * PER_SYMBOL;
    let length = stored.0.layout.ticks_of(CLOCK_SYMBOLS as u32, tuning.mode.baud);
    let ticks = (start.max(end.saturating_sub(length)).max(stored.0.start()), end.min(stored.0.end()));
    // The size is taken in place of the power, so that the peak of a fade does not decide alone.
    let mut sizes = heapless::Vec::<i32, SIZE>::new();
    let mut narrower = Narrower::default();
    follow_without_tone(tuning, stored, ticks, |sample| {
        _ = sizes.push(narrower.push(sample).norm_sqr().unsigned_abs().isqrt() as i32)
    });
    let mean = (sizes.iter().map(|&size| i64::from(size)).sum::<i64>() / sizes.len().max(1) as i64) as i32;
    let spare_bits = (sizes.iter().copied().max().unwrap_or(0) | 1).ilog2().saturating_sub(14);
    sizes.iter().for_each(|size| analyser.extend(&[Complex::new(((size - mean) >> spare_bits) as i16, 0)]));

    // The bin of a rate is that over the mode's, times CLOCK_SYMBOLS.
    let mut levels = [0; 2 * CLOCK_SYMBOLS];
    analyser.levels(&[], SIZE, 0, &mut levels);
    let (rates, own) =
        (CLOCK_SYMBOLS * 2 / 5..CLOCK_SYMBOLS * 8 / 5, CLOCK_SYMBOLS * 97 / 100..CLOCK_SYMBOLS * 103 / 100);
    // The text's own pattern makes the spectrum slope, so each bin is taken against the mean of those around it.
    let height = |bin: usize| {
        let around = &levels[bin - AROUND..bin + AROUND];
        i32::from(levels[bin]) - around.iter().map(|&level| i32::from(level)).sum::<i32>() / around.len() as i32
    };
    let highest = |bins: Range<usize>| bins.map(height).max().unwrap_or(0);
    match (highest(own), highest(rates)) {
        (own, any) if own == any && own > OWN_LINE => Clock::Own,
        // A tone on top makes a line too, but leaves the signal's own.
        (own, any) if any > CLEAR_LINE && own <= OWN_LINE => Clock::Other,
        _ => Clock::Unclear,
    }
}
