//! From a script's phrases to samples, in any one mode.

use super::burst::Burst;
use super::coder::Coder;
use super::framing::{Framing, air_time_s};
use super::{Phrase, Script, Speller, Symbol};
use crate::{Settings, SettingsError};
use heapless::Vec;
use psk31_dsp::fixed::{Short, ZERO, to_point, to_short};
use psk31_dsp::{Modulator, Phase, Sample};

#[derive(Clone, Debug)]
struct Carrier {
    modulator: Modulator,
    /// Its phase, while it is on.
    phase: Option<Phase>,
}

/// All of a transmitter that depends on its settings. It has room for so many `CARRIERS`, and an interleaver
/// of this `DELAY`.
#[derive(Clone, Debug)]
pub(super) struct Voice<const CARRIERS: usize, const DELAY: usize> {
    settings: Settings,
    peak: i16,
    centre: Phase,
    burst: Option<Burst>,
    /// A basic mode has a speller, and is sent by `single`. In other modes that sends only a keyed tone.
    speller: Option<Speller>,
    single: Modulator,
    coder: Coder<DELAY>,
    carriers: Vec<Carrier, CARRIERS>,
    /// Whether the script has been asked for an opening, which waits for the burst.
    opening: bool,
    /// Whether the last phrase is a postamble.
    closing: bool,
}

impl<const CARRIERS: usize, const DELAY: usize> Voice<CARRIERS, DELAY> {
    pub(super) fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let Settings { mode, reverse, sample_rate_hz, .. } = *settings;
        let (single, framing) = (settings.modulator()?, Framing::of(settings)?);
        let count = if mode.is_basic() { 0 } else { mode.carriers };
        let mut voice = Self {
            settings: *settings,
            peak: settings.peak()?,
            centre: Phase::ZERO,
            burst: Burst::new(mode.id, reverse, sample_rate_hz).filter(|_| settings.rsid),
            speller: Speller::new(mode, reverse).ok().map(|speller| speller.with_framing(framing)),
            coder: Coder::new(mode, framing)?,
            carriers: (0..count).map(|_| Carrier { modulator: single.clone(), phase: None }).collect(),
            single,
            opening: false,
            closing: false,
        };
        voice.retune(settings.carrier_hz).map(|()| voice)
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(super) fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        let steps = self.settings.with_carrier_hz(carrier_hz).carrier_steps(1)?;
        self.centre = self.settings.band()?.step(carrier_hz)?;
        self.settings.carrier_hz = carrier_hz;
        self.single.retune(self.centre);
        self.carriers.iter_mut().zip(steps).for_each(|(carrier, step)| carrier.modulator.retune(step));
        Ok(())
    }

    pub(super) fn air_time_s(&self, text: &[u8]) -> f32 {
        let symbols = self.speller.as_ref().map_or_else(|| self.coder.symbols_of(text), |own| own.symbols_of(text));
        air_time_s(symbols, self.settings.mode.baud) + self.burst.as_ref().map_or(0.0, Burst::air_time_s)
    }

    pub(super) fn is_between_symbols(&self) -> bool {
        self.single.is_ready()
    }

    /// Writes samples until the slice is full, or a symbol or a burst ends. Returns how many, or `None` when it is off.
    pub(super) fn write<S: Sample, const QUEUE: usize>(
        &mut self,
        script: &mut Script<QUEUE>,
        samples: &mut [S],
    ) -> Option<usize> {
        if let Some(burst) = self.burst.as_mut().filter(|_| self.opening) {
            if script.is_cut_short() {
                burst.cut_short();
            }
            if let written @ 1.. = burst.fill(samples, self.centre, self.peak) {
                return Some(written);
            }
        }
        if self.is_between_symbols() && self.start_symbol(script).is_none() && !self.opening {
            return None;
        }
        Some(self.mix(samples))
    }

    /// The next phrase. An opening is held back while its burst is sent.
    fn next_phrase<const QUEUE: usize>(&mut self, script: &mut Script<QUEUE>) -> Option<Phrase> {
        if core::mem::take(&mut self.opening) && !script.is_cut_short() {
            return Some(Phrase::Opening);
        }
        let phrase = script.next()?;
        if let (Phrase::Opening, Some(burst)) = (phrase, &mut self.burst) {
            burst.start();
            self.opening = true;
            return None;
        }
        self.closing = phrase == Phrase::Postamble;
        Some(phrase)
    }

    fn start_symbol<const QUEUE: usize>(&mut self, script: &mut Script<QUEUE>) -> Option<()> {
        let cut_short = script.is_cut_short();
        let single = if self.speller.is_none() {
            self.shift_carriers(script)?
        } else if let Some(symbol) = self.speller.as_mut().filter(|_| !cut_short).and_then(Speller::next) {
            symbol
        } else {
            let phrase = self.next_phrase(script)?;
            self.speller.as_mut()?.start(phrase)?
        };
        let pace = script.pace();
        let start = |modulator: &mut Modulator, symbol: Symbol| {
            modulator.set_rate(pace.symbols(), self.settings.sample_rate_hz * pace.seconds());
            modulator.start(symbol.point(self.peak));
        };
        start(&mut self.single, single);
        for Carrier { modulator, phase } in &mut self.carriers {
            start(modulator, Symbol { from: None, to: *phase });
        }
        Some(())
    }

    /// Deals the next shifts out to the carriers, and returns the symbol for the single tone.
    fn shift_carriers<const QUEUE: usize>(&mut self, script: &mut Script<QUEUE>) -> Option<Symbol> {
        let cut_short = script.is_cut_short();
        let (mut dealt, mut tone) = (0, None);
        while dealt < self.carriers.len() {
            if let Some(shift) = self.coder.next().filter(|_| !cut_short) {
                let shift = if self.settings.reverse { -shift } else { shift };
                self.carriers[dealt].phase = self.carriers[dealt].phase.map(|phase| phase + shift);
                dealt += 1;
                continue;
            } else if self.closing && dealt > 0 {
                break;
            }
            let phrase = self.next_phrase(script)?;
            self.coder.start(phrase);
            if let Phrase::Opening | Phrase::Key(_) = phrase {
                // Phases that grow with the square keep the sum's peaks low in idle (M. R. Schroeder, 1970).
                let count = 2 * self.carriers.len() as u32;
                for (index, Carrier { phase, .. }) in (0..).zip(&mut self.carriers) {
                    *phase = (phrase == Phrase::Opening).then(|| Phase::from_ratio(index * index, count));
                }
                tone = (phrase == Phrase::Key(true)).then_some(Phase::ZERO);
                break;
            }
        }
        Some(Symbol { from: None, to: tone })
    }

    /// Writes samples until the slice is full or the symbol ends, and returns how many.
    fn mix<S: Sample>(&mut self, samples: &mut [S]) -> usize {
        if self.carriers.is_empty() {
            return self.single.fill(samples);
        }
        let (mut part, mut sums, share) = ([Short::default(); 64], [ZERO; 64], self.carriers.len() as i32);
        let part = &mut part[..samples.len().min(64)];
        for Carrier { modulator, .. } in &mut self.carriers {
            modulator.fill(part);
            sums.iter_mut().zip(&*part).for_each(|(sum, &sample)| *sum += to_point(sample));
        }
        let count = self.single.fill(part);
        for ((sample, sum), &single) in samples.iter_mut().zip(sums).zip(&part[..count]) {
            *sample = S::from_iq(to_short(sum / share + to_point(single)));
        }
        count
    }
}
