//! The receiver for the modes that are not basic, from its parts.

use super::carriers::{Carriers, LAG_SYMBOLS, Reading};
use super::decoder::Decoder;
use super::gate::Gate;
use crate::{Event, Meters, Settings, SettingsError, Squelch};
use psk31_dsp::Sample;
use psk31_dsp::fixed::to_short;
use psk31_dsp::fixed::{clip, smooth};

#[derive(Clone, Debug)]
pub(super) struct Wide {
    pub(super) settings: Settings,
    /// Samples that the carriers are given for each of the input's. A zero is put after each if the rate is too low.
    stuffing: u32,
    stuff_next: bool,
    carriers: Carriers,
    decoder: Decoder,
    gate: Gate,
    /// Coded bits so far.
    bits: u64,
    /// The mean powers of the references and of the errors, in Q8.
    signal: i32,
    error: i32,
    symbol: Option<Event>,
    /// Samples taken, and during a flush, the bits at which the input ends.
    taken: u64,
    end: Option<u64>,
}

impl Wide {
    pub(super) fn new(settings: &Settings, storage: &mut [i16]) -> Result<Self, SettingsError> {
        let mode = settings.mode;
        let stuffing =
            1 + u32::from(settings.sample_rate_hz.saturating_mul(mode.baud.seconds()) < 8 * mode.baud.symbols());
        Ok(Self {
            settings: *settings,
            stuffing,
            stuff_next: false,
            carriers: Carriers::new(settings, stuffing)?,
            decoder: Decoder::new(mode, storage)?,
            gate: Gate::new(mode, settings.squelch == Squelch::Off),
            bits: 0,
            signal: 0,
            error: 0,
            symbol: None,
            taken: 0,
            end: None,
        })
    }

    pub(super) fn meters(&self) -> Option<Meters> {
        self.gate.meters()
    }

    pub(super) fn is_flushing(&self) -> bool {
        self.end.is_some()
    }

    pub(super) fn pull<S: Sample>(&mut self, samples: &mut &[S], storage: &mut [i16]) -> Option<Event> {
        loop {
            if let Some(event) = self.symbol.take().or_else(|| self.gate.pop(self.bits)) {
                return Some(event.retime(|bits| self.input_at(bits)));
            }
            let offered = samples.len();
            let row = if self.stuffing == 1 { self.carriers.pull(samples) } else { self.pull_stuffed(samples) };
            self.taken += if self.is_flushing() { 0 } else { (offered - samples.len()) as u64 };
            row.then(|| self.read(storage))?;
        }
    }

    /// The zeros leave an image beyond the old half rate, which the filters take out.
    fn pull_stuffed<S: Sample>(&mut self, samples: &mut &[S]) -> bool {
        loop {
            let sample = if self.stuff_next { Some(S::default()) } else { samples.split_off_first().copied() };
            let Some(sample) = sample else { return false };
            self.stuff_next = !self.stuff_next;
            if self.carriers.pull(&mut &[sample][..]) {
                return true;
            }
        }
    }

    /// The next event of a flush. When there is none, this has to be replaced.
    pub(super) fn pull_last(&mut self, storage: &mut [i16]) -> Option<Event> {
        let (row, lag) = (self.bits_per_row(), u64::from(self.decoder.lag()));
        let end = *self.end.get_or_insert(self.bits + (LAG_SYMBOLS + 2) * row);
        while self.bits < end + lag + row {
            if let Some(event) = self.pull(&mut &[0i16; 4][..], storage) {
                return Some(event);
            }
        }
        self.gate.close();
        self.pull::<i16>(&mut &[][..], storage)
    }

    fn bits_per_row(&self) -> u64 {
        (u32::from(self.settings.mode.carriers) * self.settings.mode.bits_per_symbol()).into()
    }

    fn input_at(&self, bits: u64) -> u64 {
        let symbols_ago = (self.bits - bits.min(self.bits)) / self.bits_per_row() + LAG_SYMBOLS;
        let input = self.carriers.front_end().input_at(self.carriers.count.saturating_sub(4 * symbols_ago));
        (input / u64::from(self.stuffing)).min(self.taken)
    }

    fn read(&mut self, storage: &mut [i16]) {
        let Settings { mode, carrier_hz, .. } = self.settings;
        let (offset, clock) = (self.carriers.loops.step >> 14, self.carriers.loops.clock.travel());
        let (end, width) = (self.end.unwrap_or(u64::MAX), mode.bits_per_symbol());
        let (age, clocked) = (self.carriers.loops.age, self.carriers.loops.hears_a_clock());
        self.carriers.read(self.gate.is_locked(), |reading| {
            let Reading { soft, signal, error, point, shift } = reading;
            let bits = (age.clamp(16, 512) * u32::from(mode.carriers.max(4)) / 8).ilog2();
            smooth(&mut self.signal, signal << 8, bits);
            // The end of an over is not let to spoil its reading.
            let most = if age > 64 { self.error.saturating_mul(8).max(256) } else { i32::MAX };
            smooth(&mut self.error, (error << 8).min(most), bits);
            if self.bits < end {
                let meters = || Meters::of_carriers(mode, carrier_hz, offset, (self.signal, self.error), clock);
                self.gate.rule((&reading, clocked), self.bits + u64::from(width), self.decoder.lag(), meters);
                let point = to_short(clip(point, 32_767));
                self.symbol = self.settings.symbol_events.then_some(Event::Symbol {
                    point: [point.re, point.im],
                    shift,
                    sample: self.bits,
                });
            } else {
                self.gate.end_at(end);
            }
            for &soft in &soft[..width as usize] {
                self.bits += 1;
                if let Some(character) = self.decoder.push(soft, storage) {
                    let [start, last] =
                        [character.ages.0, character.ages.1].map(|age| self.bits.saturating_sub(age.into()));
                    if last <= end {
                        self.gate.push(character.byte, character.confidence, (start, last));
                    }
                }
            }
        });
    }
}
