//! Which basic mode a hump is in. Each is tried on the recent samples, and the one that leaves least unexplained wins.

use super::tally::Tally;
use crate::skimmer::store::Store;
use crate::skimmer::store::tuning::Tuning;
use crate::{Event, Meters, Mode, SlotReceiver};
use psk31_dsp::fixed::log2;

/// The basic modes of one baud rate.
pub(crate) struct Rate {
    pub(crate) bpsk: Mode,
    qpsk: Option<Mode>,
}

pub(crate) const RATES: [Rate; 6] = [
    Rate { bpsk: Mode::BPSK31, qpsk: Some(Mode::QPSK31) },
    Rate { bpsk: Mode::BPSK63, qpsk: Some(Mode::QPSK63) },
    Rate { bpsk: Mode::BPSK125, qpsk: Some(Mode::QPSK125) },
    Rate { bpsk: Mode::BPSK250, qpsk: Some(Mode::QPSK250) },
    Rate { bpsk: Mode::BPSK500, qpsk: Some(Mode::QPSK500) },
    Rate { bpsk: Mode::BPSK1000, qpsk: None },
];

/// How many of [`RATES`] fit in a sub-band.
pub(crate) const NARROW_RATES: usize = 4;

/// Symbols of text that a decision needs. Idle is the same in BPSK and in QPSK.
const TEXT_SYMBOLS: u32 = 40;

/// How far back a trial starts, at least, in symbols and in milliseconds. It has to cover the time between surveys,
/// and the text that was too short at the last.
const LOOK_SYMBOLS: u32 = 128;
const LOOK_MILLISECONDS: u32 = 1300;

/// The least of a [`Tally`] that is believed, which a few good symbols give, and what leaves no doubt.
const LEAST: i32 = 20 * 256;
const PLENTY: i32 = 100 * 256;

/// A faint signal earns no tally. It is believed if the squelch stays open for so many symbols.
const LASTING_SYMBOLS: u32 = 96;

/// The quality, in percent, of a signal that is explained too well to be a faster one.
const CLEAR_PERCENT: u8 = 70;

/// A mode that the squelch opened for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finding {
    /// Where it was first heard, and where last.
    pub(crate) first: Tuning,
    pub(crate) tuning: Tuning,
    /// The logarithm of its SNR in a fixed width, and the best of its [`Tally`].
    pub(crate) strength: i32,
    score: i32,
    /// Whether it has said enough.
    pub(crate) ripe: bool,
    /// Whether its tally leaves no doubt that it is PSK.
    pub(crate) promising: bool,
    /// Whether enough symbols have fitted for its place to be tried again before others.
    pub(crate) is_worth_waiting_for: bool,
    clear: bool,
    /// Whether it is all idle, or such good text that no other mode need be tried.
    settled: bool,
}

/// What a receiver made of the samples. Times are ticks.
#[derive(Default)]
struct Notes {
    tally: Tally,
    first_byte: Option<u64>,
    /// The start of the newest over, and the meters at its first byte.
    opening: Option<(u64, Option<Meters>)>,
    longest: Option<Heard>,
}

#[derive(Clone, Copy)]
struct Heard {
    start: u64,
    end: u64,
    first_meters: Meters,
    meters: Meters,
}

impl Notes {
    fn push(&mut self, event: Event, meters_now: Option<Meters>) {
        match (event, self.opening) {
            (Event::Found { sample }, _) => self.opening = Some((sample, None)),
            (Event::Symbol { point, shift, sample }, _) => self.tally.push(point, shift, sample),
            (Event::Byte { sample, .. }, _) => {
                self.first_byte = self.first_byte.or(Some(sample));
                self.opening = self.opening.map(|(start, meters)| (start, meters.or(meters_now)));
            }
            (Event::Lost { sample: end, meters, .. }, Some((start, first)))
                if end.saturating_sub(start) > self.longest.map_or(0, |heard| heard.end - heard.start) =>
            {
                self.longest = Some(Heard { start, end, first_meters: first.unwrap_or(meters), meters });
            }
            _ => {}
        }
    }
}

pub(crate) struct Probe<'a> {
    pub(crate) stored: (&'a Store, &'a [i16]),
    /// The ticks that may be looked at.
    pub(crate) earliest: u64,
    pub(crate) now: u64,
    /// How many of [`RATES`] may be tried.
    pub(crate) rates: usize,
    /// Whether the input has ended, so that there is no use in waiting.
    pub(crate) last: bool,
    /// See [`Tuning::work`].
    pub(crate) work: i64,
}

impl Probe<'_> {
    /// The mode of the hump at `bin`, which looks to have the rate of `RATES[rate]`. If it is not ripe, ask again later.
    pub(crate) fn identify(&mut self, receiver: &mut impl SlotReceiver, bin: i32, rate: usize) -> Option<Finding> {
        let first = self.best(receiver, bin, rate)?;
        if !first.ripe {
            return Some(first);
        }
        // A signal copies in a fashion at any faster rate, and poorly at half its own.
        let others = (0..self.rates.min(rate + if first.clear { 0 } else { 2 })).filter(|&other| other != rate);
        let findings = others.filter_map(|other| self.best(receiver, first.tuning.bin, other)).chain([first]);
        findings.max_by_key(|finding| finding.strength - log2(finding.tuning.baud()) * 3 / 4)
    }

    fn best(&mut self, receiver: &mut impl SlotReceiver, bin: i32, rate: usize) -> Option<Finding> {
        let Rate { bpsk, qpsk } = RATES[rate];
        let (plain, _) = self.copy(receiver, Tuning { mode: bpsk, reverse: false, bin });
        let Some(qpsk) = qpsk.filter(|_| !plain.is_some_and(|finding| finding.settled)) else { return plain };
        // Many symbols fit even in the wrong sense, so if none does, there is only noise.
        let (normal, fits) = self.copy(receiver, Tuning { mode: qpsk, reverse: false, bin });
        let reversed = fits.then(|| self.copy(receiver, Tuning { mode: qpsk, reverse: true, bin }).0).flatten();
        [normal, reversed, plain].into_iter().flatten().max_by_key(|finding| finding.score)
    }

    /// What a trial found, and whether any symbol fitted.
    fn copy(&mut self, receiver: &mut impl SlotReceiver, tuning: Tuning) -> (Option<Finding>, bool) {
        let layout = &self.stored.0.layout;
        let ticks = |symbols: u32| layout.ticks_of(symbols, tuning.mode.baud);
        let look =
            ticks(LOOK_SYMBOLS << u32::from(layout.deep)).max(layout.ticks_in(LOOK_MILLISECONDS) + ticks(TEXT_SYMBOLS));
        let (start, mut notes) = (self.now.saturating_sub(look).max(self.earliest), Notes::default());
        tuning.tune(receiver, layout, start);
        let (engine, on_ticks) = (receiver.engine_mut(), |event: Event| event.retime(|sample| tuning.tick_at(sample)));
        let played = tuning.play(self.stored, (start, self.now), |mut block| {
            while let Some(event) = engine.pull(&mut block) {
                notes.push(on_ticks(event), engine.meters());
            }
            true
        });
        core::iter::from_fn(|| engine.pull_last()).for_each(|event| notes.push(on_ticks(event), None));
        self.work += tuning.work(layout, played);

        let Notes { tally, first_byte, longest: Some(heard), .. } = notes else { return (None, notes.tally.best > 0) };
        let has_text =
            first_byte.is_some_and(|first| self.last || self.now.saturating_sub(first) >= ticks(TEXT_SYMBOLS));
        let is_on = self.now.saturating_sub(heard.end) < ticks(8);
        let is_idle = first_byte.is_none() && tally.faults == 0;
        let finding = Finding {
            first: tuning.moved(layout, &heard.first_meters),
            tuning: tuning.moved(layout, &heard.meters),
            strength: heard.meters.log_fit(),
            score: tally.best,
            ripe: has_text && (tally.best > LEAST || heard.end - heard.start > ticks(LASTING_SYMBOLS)),
            promising: tally.best.max(tally.idle) > PLENTY,
            is_worth_waiting_for: tally.best.max(tally.idle) > LEAST,
            clear: heard.meters.quality_percent() > CLEAR_PERCENT,
            settled: is_on && (is_idle || i64::from(tally.best - PLENTY) > 4096 * i64::from(tally.faults)),
        };
        (Some(finding), true)
    }
}
