//! Which mode a hump is in. Each is tried on the recent samples, and the one that leaves least unexplained wins.

use super::settings::FRAME;
use super::slot::{Role, Tuning, tune};
use super::store::Store;
use super::tally::Tally;
use crate::{Event, Mode, Receiver};
use psk31_dsp::fixed::log2;

/// BPSK and QPSK, by rising baud rate.
pub(super) const MODES: [[Mode; 2]; 4] = [
    [Mode::BPSK31, Mode::QPSK31],
    [Mode::BPSK63, Mode::QPSK63],
    [Mode::BPSK125, Mode::QPSK125],
    [Mode::BPSK250, Mode::QPSK250],
];

/// Symbols of text that a decision needs. Idle is the same in BPSK and in QPSK.
const TEXT_SYMBOLS: u32 = 40;

/// How far back a trial starts, at least, in symbols and in milliseconds. It has to cover the time between surveys.
const LOOK_SYMBOLS: u32 = 128;
const LOOK_MILLISECONDS: u32 = 2000;

/// The least of a [`Tally`] that is believed, which a few good symbols give, and what leaves no doubt.
const LEAST: i32 = 20 * 256;
const PLENTY: i32 = 100 * 256;

/// A mode that the squelch opened for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    /// Where it was first heard, and where last.
    pub(super) first: Tuning,
    pub(super) tuning: Tuning,
    /// The logarithm of its SNR in a fixed width, and the best of its [`Tally`].
    pub(super) strength: i32,
    score: i32,
    /// Whether its first byte was long enough ago.
    pub(super) ripe: bool,
    /// Whether it explains too much to be a faster signal.
    pub(super) clear: bool,
    /// Whether it is all idle, or such good text that no other mode need be tried.
    settled: bool,
}

pub(super) struct Probe<'a> {
    pub(super) receiver: &'a mut Receiver,
    pub(super) store: &'a Store,
    pub(super) rings: &'a [i16],
    /// No earlier sample is looked at.
    pub(super) earliest: u64,
    /// Whether the input has ended, so that there is no use in waiting.
    pub(super) last: bool,
    /// Whether the hump may be a far sideband of something much stronger, and so needs more proof.
    pub(super) shaded: bool,
}

impl Probe<'_> {
    /// The mode of the hump at `bin`, which looks to have the rate of `MODES[rate]`. If it is not ripe, ask again later.
    pub(super) fn identify(&mut self, bin: i32, rate: usize) -> Option<Finding> {
        let first = self.best(bin, rate)?;
        if !first.ripe {
            return Some(first);
        }
        // A signal copies in a fashion at any faster rate, and poorly at half its own.
        let others = (0..rate + if first.clear { 0 } else { 2 }).filter(|&other| other != rate);
        let findings = others.filter_map(|other| self.best(first.tuning.bin, other)).chain([first]);
        let merit = |finding: &Finding| finding.strength - log2(finding.tuning.mode.baud.symbols_in(1000)) * 3 / 4;
        findings.max_by_key(merit)
    }

    fn best(&mut self, bin: i32, rate: usize) -> Option<Finding> {
        let (&[bpsk, qpsk], layout) = (MODES.get(rate)?, &self.store.layout);
        let inputs = (LOOK_SYMBOLS * (layout.rate * bpsk.baud.seconds() / bpsk.baud.symbols()))
            .max(LOOK_MILLISECONDS * layout.rate / 1000);
        let start = self.store.end().saturating_sub((inputs / layout.decimation()).into()).max(self.earliest);
        let (plain, _) = self.copy(Tuning { mode: bpsk, reverse: false, bin }, start);
        if plain.is_some_and(|finding| finding.settled) {
            return plain;
        }
        // Many symbols fit even in the wrong sense, so if none does, there is only noise.
        let (normal, fits) = self.copy(Tuning { mode: qpsk, reverse: false, bin }, start);
        let reversed = fits.then(|| self.copy(Tuning { mode: qpsk, reverse: true, bin }, start).0).flatten();
        [normal, reversed, plain].into_iter().flatten().max_by_key(|finding| finding.score)
    }

    /// What a trial found, and whether any symbol fitted.
    fn copy(&mut self, tuning: Tuning, start: u64) -> (Option<Finding>, bool) {
        let (layout, baud) = (&self.store.layout, tuning.mode.baud);
        tune(self.receiver, layout, &tuning, Role::Trial, start);
        let (mut tally, mut first_found) = (Tally::default(), u64::MAX);
        let (mut found, mut first_byte, mut heard, mut best) = (start, None, 0, None);
        let mut note = |event: Event| match event {
            Event::Found { sample } => {
                found = sample;
                first_found = first_found.min(sample);
            }
            Event::Symbol { point, shift, sample } => tally.push(point, shift, sample),
            Event::Byte { sample, .. } => first_byte = first_byte.or(Some(sample)),
            Event::Lost { sample, meters } if sample.saturating_sub(found) > heard => {
                heard = sample - found;
                best = Some((meters, sample));
            }
            _ => {}
        };
        let mut opening = None;
        self.store.read(self.rings, tuning.bin as usize / FRAME, start..self.store.end(), |mut block| {
            while let Some(event) = self.receiver.pull(&mut block) {
                if let Event::Found { sample } = event {
                    opening = self.receiver.meters().map(|meters| (sample, meters));
                }
                note(event);
            }
        });
        self.receiver.flush(note);

        let (Some((meters, heard_to)), now) = (best, self.store.end()) else { return (None, tally.best > 0) };
        let symbols = |from: u64, to: u64| {
            to.saturating_sub(from) as u32 * layout.decimation() / (layout.rate * baud.seconds() / baud.symbols())
        };
        let first_meters =
            opening.filter(|&(sample, _)| sample == heard_to - heard).map_or(meters, |(_, meters)| meters);
        let (strength, text) = (meters.log_fit(), first_byte.is_some());
        // Until then, the slowest mode has had no chance to show that it fits better.
        let is_old = now.saturating_sub(first_found) * u64::from(layout.decimation()) > u64::from(layout.rate) * 5 / 4;
        let clear = meters.quality_percent() > 70;
        let finding = Finding {
            first: tuning.moved(layout, &first_meters),
            tuning: tuning.moved(layout, &meters),
            strength,
            score: tally.best,
            ripe: first_byte.is_some_and(|first| self.last || (symbols(first, now) >= TEXT_SYMBOLS && is_old))
                && tally.best
                    > if self.shaded {
                        PLENTY * 3 / 4
                    } else if clear {
                        LEAST
                    } else {
                        PLENTY / 2
                    },
            clear,
            settled: symbols(heard_to, now) < 8 && (!text || tally.best > PLENTY + 4096 * tally.faults as i32),
        };
        (Some(finding), true)
    }
}
