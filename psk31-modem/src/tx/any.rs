//! The transmitter for every mode.

use super::burst::Burst;
use super::coder::Coder;
use crate::tx::{Phrase, Script, Speller, modulate_call, script_calls};
use crate::{Settings, SettingsError, Symbol};
use heapless::Vec;
use psk31_demod::multi::MOST_CARRIERS;
use psk31_dsp::fixed::ZERO;
use psk31_dsp::fixed::{Short, to_point, to_short};
use psk31_dsp::{Modulator, Phase, Sample};

/// A [`Transmitter`](crate::Transmitter) for any [`Mode`](crate::Mode), which can also send
/// [RSID](crate::Settings::rsid). It has the same calls, and takes 3 KiB.
///
/// Several carriers share the amplitude equally, so that their sum can never clip. A tuning carrier and Morse are a
/// single tone in the middle.
///
/// ```
/// use psk31_modem::{AnyTransmitter, Settings};
///
/// let settings = Settings::audio("psk63rc4".parse()?, 8000, 1500.0).rsid(true);
/// let audio: Vec<i16> = AnyTransmitter::new(&settings)?.modulate(b"CQ CQ").collect();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyTransmitter<const QUEUE: usize = 256> {
    script: Script<QUEUE>,
    settings: Settings,
    peak: i16,
    centre: Phase,
    burst: Option<Burst>,
    /// A basic mode has a speller, and is sent by `single`. In other modes that sends only a keyed tone.
    speller: Option<Speller>,
    single: Modulator,
    coder: Coder,
    /// Each carrier, and its phase while it is on.
    carriers: Vec<(Modulator, Option<Phase>), MOST_CARRIERS>,
    /// Whether the script has been asked for an opening, which waits for the burst.
    opening: bool,
    /// Whether the last phrase is a postamble.
    closing: bool,
}

impl AnyTransmitter {
    /// A transmitter that is off, with a queue of 256 bytes.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        Self::with_queue(settings)
    }
}

impl<const QUEUE: usize> AnyTransmitter<QUEUE> {
    /// Like [`new`](AnyTransmitter::new), with a queue of another size.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn with_queue(settings: &Settings) -> Result<Self, SettingsError> {
        let Settings { mode, reverse, sample_rate_hz, .. } = *settings;
        let single = settings.modulator()?;
        let mut transmitter = Self {
            script: Script::new(mode.baud),
            settings: *settings,
            peak: settings.peak()?,
            centre: Phase::ZERO,
            burst: Burst::new(mode.id, reverse, sample_rate_hz).filter(|_| settings.rsid),
            speller: Speller::new(mode, reverse).ok(),
            coder: Coder::new(mode)?,
            carriers: (0..if mode.is_basic() { 0 } else { mode.carriers }).map(|_| (single.clone(), None)).collect(),
            single,
            opening: false,
            closing: false,
        };
        transmitter.retune(settings.carrier_hz).map(|()| transmitter)
    }

    modulate_call!();

    /// Writes the next samples, and returns how many belong to the transmission. Any others are silence.
    pub fn fill<S: Sample>(&mut self, samples: &mut [S]) -> usize {
        let mut count = 0;
        while count < samples.len() {
            let rest = &mut samples[count..];
            if let Some(burst) = self.burst.as_mut().filter(|_| self.opening) {
                if self.script.is_cut_short() {
                    burst.cut_short();
                }
                let written = burst.fill(rest, self.centre, self.peak);
                count += written;
                if written > 0 {
                    continue;
                }
            }
            if self.single.is_ready() && self.start_symbol().is_none() && !self.opening {
                break;
            }
            count += self.mix(&mut samples[count..]);
        }
        samples[count..].fill(S::default());
        count
    }

    /// Moves the carrier, without a jump in phase.
    ///
    /// # Errors
    /// If the carrier is out of range. Nothing has changed then.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        let steps = Settings { carrier_hz, ..self.settings }.carrier_steps(1)?;
        self.centre = self.settings.band()?.step(carrier_hz)?;
        self.single.retune(self.centre);
        self.carriers.iter_mut().zip(steps).for_each(|((modulator, _), step)| modulator.retune(step));
        Ok(())
    }

    /// Whether there is anything left to send.
    pub fn is_active(&self) -> bool {
        self.script.is_active() || !self.single.is_ready()
    }

    script_calls!(script);

    /// The next phrase. An opening is held back while its burst is sent.
    fn next_phrase(&mut self) -> Option<Phrase> {
        if core::mem::take(&mut self.opening) && !self.script.is_cut_short() {
            return Some(Phrase::Opening);
        }
        let phrase = self.script.next()?;
        if let (Phrase::Opening, Some(burst)) = (phrase, &mut self.burst) {
            burst.start();
            self.opening = true;
            return None;
        }
        self.closing = phrase == Phrase::Postamble;
        Some(phrase)
    }

    fn start_symbol(&mut self) -> Option<()> {
        let cut_short = self.script.is_cut_short();
        let single = if self.speller.is_none() {
            self.shift_carriers(cut_short)?
        } else if let Some(symbol) = self.speller.as_mut().filter(|_| !cut_short).and_then(Speller::next) {
            symbol
        } else {
            let phrase = self.next_phrase()?;
            self.speller.as_mut()?.start(phrase)?
        };
        self.single.start(single.point(self.peak));
        for (modulator, phase) in &mut self.carriers {
            modulator.start(Symbol { from: None, to: *phase }.point(self.peak));
        }
        Some(())
    }

    /// Deals the next shifts out to the carriers, and returns the symbol for the single tone.
    fn shift_carriers(&mut self, cut_short: bool) -> Option<Symbol> {
        let (mut dealt, mut tone) = (0, None);
        while dealt < self.carriers.len() {
            if let Some(shift) = self.coder.next().filter(|_| !cut_short) {
                let shift = if self.settings.reverse { -shift } else { shift };
                self.carriers[dealt].1 = self.carriers[dealt].1.map(|phase| phase + shift);
                dealt += 1;
                continue;
            } else if self.closing && dealt > 0 {
                break;
            }
            let phrase = self.next_phrase()?;
            self.coder.start(phrase);
            if let Phrase::Opening | Phrase::Key(_) = phrase {
                // Phases that grow with the square keep the sum's peaks low in idle (M. R. Schroeder, 1970).
                let count = 2 * self.carriers.len() as u32;
                for (index, (_, phase)) in (0..).zip(&mut self.carriers) {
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
        for (modulator, _) in &mut self.carriers {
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
