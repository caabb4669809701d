//! What rigs, operators and bands do to an over. Each mishap draws its own amounts.
//!
//! ```
//! use psk31_testkit::mishap::{Mishap, Over};
//! use psk31_testkit::{Mode, Rng};
//!
//! let mishaps = vec![Mishap::Drift, Mishap::Static];
//! let over = Over { mode: Mode::BPSK31, carrier_hz: 1000.0, snr_db: 0.0, text: b"de N0CALL".to_vec(), mishaps };
//! let audio: Vec<i16> = over.audio(&mut Rng::new(1));
//! ```

use crate::channel::{self, Path};
use crate::math::{fraction, polar};
use crate::signal::{self, Baseband, RATE, RATE_HZ};
use crate::{Complex, Mode, Rng};
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::TAU;
use core::ops::Range;
use rand::Rng as _;

/// Whatever sends an over. A [`Mode`] does so by the reference modulator. Implement it for any other.
pub trait Sender {
    /// Symbols a second.
    fn baud(&self) -> f64;

    /// The width of its signal.
    fn bandwidth_hz(&self) -> f64;

    /// A whole over with a mean power of 1, from a clock that is `fast_ppm` fast.
    fn over(&self, text: &[u8], fast_ppm: f64) -> Baseband;

    /// An over of the station next door.
    fn neighbour(&self, rng: &mut Rng) -> Baseband {
        self.over(&rng.words(80), 0.0)
    }
}

impl Sender for Mode {
    fn baud(&self) -> f64 {
        self.baud
    }

    fn bandwidth_hz(&self) -> f64 {
        Mode::bandwidth_hz(*self)
    }

    fn over(&self, text: &[u8], fast_ppm: f64) -> Baseband {
        signal::over(*self, text, fast_ppm)
    }
}

/// One thing that goes wrong. Widths in hertz are for 31 Bd, and those marked * grow with the baud rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Mishap {
    /// The sender's symbol clock is 0.6 to 2% out.
    BaudError,
    /// The transmitter's amplifier is driven far into compression.
    Overdrive,
    /// Ripple of 50 to 120 Hz on the transmitter's supply, 10 to 40% deep.
    Hum,
    /// The frequency drifts by 0.8 to 2.5 Hz a second.
    Drift,
    /// The frequency swings by 0.5 to 3 Hz, every 0.7 to 5 s.
    Warble,
    /// The dial moves by 1.5 to 6 Hz*, and later moves back.
    DialStep,
    /// The same by 12 to 19 Hz*, which is about half the baud rate.
    DialJump,
    /// A synthesiser's phase jumps, two to six times.
    PhaseJumps,
    /// Two Rayleigh paths, up to 2 ms apart, with 0.1 to 1 Hz of spread.
    Fading,
    /// An aircraft adds a path that is 3 to 10 dB down and 0.3 to 4 Hz off.
    Flutter,
    /// A carrier of -6 to +20 dB within 25 Hz*, from the start or in mid-text, steady or moving by up to 0.1 Hz a second.
    Carrier,
    /// Morse of 0 to +20 dB, 50 to 200 Hz* beyond the signal's edge.
    MorseNearby,
    /// A station of 0 to +15 dB comes and goes, 20 to 70 Hz* beyond the signal's edge.
    Neighbour,
    /// [`channel::crashes`].
    Static,
    /// The rig's automatic notch is on: an LMS predictor whose error is the output.
    AutoNotch,
    /// Morse of +20 to +30 dB elsewhere in the passband works the rig's AGC.
    AgcPumping,
    /// The audio is clipped at 0.3 to 1.5 times its root mean square.
    Clipping,
    /// The rig's gain changes by 15 to 35 dB, noise and all, and later changes back.
    GainStep,
    /// Two to five blocks of 5 to 100 ms are lost, or replaced by silence.
    LostBlocks,
    /// The recording begins in mid-text.
    LateStart,
}

impl Mishap {
    /// Every mishap, in the order in which a signal meets them.
    pub const ALL: &[Self] = &[
        Self::BaudError,
        Self::Overdrive,
        Self::Hum,
        Self::Drift,
        Self::Warble,
        Self::DialStep,
        Self::DialJump,
        Self::PhaseJumps,
        Self::Fading,
        Self::Flutter,
        Self::Carrier,
        Self::MorseNearby,
        Self::Neighbour,
        Self::Static,
        Self::AutoNotch,
        Self::AgcPumping,
        Self::Clipping,
        Self::GainStep,
        Self::LostBlocks,
        Self::LateStart,
    ];
}

/// An over, and what is to happen to it.
#[derive(Clone, Debug)]
pub struct Over<M = Mode> {
    /// Its mode.
    pub mode: M,
    /// Its carrier, to which the receivers are tuned.
    pub carrier_hz: f64,
    /// Its SNR before the mishaps.
    pub snr_db: f64,
    /// Its text.
    pub text: Vec<u8>,
    /// Each happens once, in the order of [`Mishap::ALL`].
    pub mishaps: Vec<Mishap>,
}

impl<M: Sender> Over<M> {
    /// What the sound card hears, with a few seconds of noise before and after.
    pub fn audio(&self, rng: &mut Rng) -> Vec<i16> {
        self.audio_through(|sent| sent, rng)
    }

    /// The same, on a `path` that comes after the mishaps of the transmitter.
    pub fn audio_through(&self, path: impl FnOnce(Baseband) -> Baseband, rng: &mut Rng) -> Vec<i16> {
        let fast_ppm = if self.mishaps.contains(&Mishap::BaudError) { signed(6000.0..20_000.0, rng) } else { 0.0 };
        let mut sent = self.mode.over(&self.text, fast_ppm);
        for mishap in self.in_order() {
            sent = self.on_the_way(mishap, sent, rng);
        }
        let sent = path(sent);
        let start = rng.random_range(2 * RATE_HZ..3 * RATE_HZ) as usize;
        let noise_gain = libm::powf(10.0, -self.snr_db as f32 / 20.0);
        let mut audio = channel::noise(start + sent.len() + 3 * RATE_HZ as usize, RATE_HZ, rng);
        audio.iter_mut().for_each(|sample| *sample *= noise_gain);
        signal::add(&mut audio, start, &sent, self.carrier_hz, 0.0);
        for mishap in self.in_order() {
            self.at_the_rig(mishap, &mut audio, start..start + sent.len(), rng);
        }
        signal::quantise(&audio)
    }

    fn in_order(&self) -> impl Iterator<Item = Mishap> {
        Mishap::ALL.iter().copied().filter(|mishap| self.mishaps.contains(mishap))
    }

    /// How many times faster than 31 Bd the symbols are.
    fn speed(&self) -> f64 {
        self.mode.baud() / 31.25
    }

    /// The mishaps of the transmitter and the path, which touch only the signal.
    fn on_the_way(&self, mishap: Mishap, sent: Baseband, rng: &mut Rng) -> Baseband {
        let timed = |change: &dyn Fn(f64) -> Complex<f32>| {
            sent.iter().enumerate().map(|(index, sample)| sample * change(index as f64 / RATE)).collect()
        };
        match mishap {
            Mishap::Overdrive => {
                let drive = rng.random_range(1.5..4.0);
                let squash = |sample: &Complex<f32>| {
                    let size = libm::tanhf(drive * libm::hypotf(sample.re, sample.im));
                    polar(size, libm::atan2f(sample.im, sample.re) + 0.3 * size * size)
                };
                signal::with_unit_power(sent.iter().map(squash).collect())
            }
            Mishap::Hum => {
                let (hz, depth) = ([50.0, 60.0, 100.0, 120.0][rng.random_range(0..4)], rng.random_range(0.1..0.4));
                timed(&|time| Complex::from(1.0 + depth * libm::cos(TAU * hz * time) as f32))
            }
            Mishap::Drift => {
                let hz_a_second = signed(0.8..2.5, rng);
                signal::shifted(&sent, |time| hz_a_second * time).collect()
            }
            Mishap::Warble => {
                let (swing_hz, period) = (rng.random_range(0.5..3.0), rng.random_range(0.7..5.0));
                signal::shifted(&sent, |time| swing_hz * libm::sin(TAU * time / period)).collect()
            }
            Mishap::DialStep | Mishap::DialJump => {
                let step_hz =
                    self.speed() * signed(if mishap == Mishap::DialStep { 1.5..6.0 } else { 12.0..19.0 }, rng);
                let moved = middle_of(0..sent.len(), rng);
                signal::shifted(&sent, |time| if moved.contains(&((time * RATE) as usize)) { step_hz } else { 0.0 })
                    .collect()
            }
            Mishap::PhaseJumps => {
                let mut jumped = sent;
                for _ in 0..rng.random_range(2..=6) {
                    let (from, turn) =
                        (rng.random_range(0..jumped.len().max(1)), polar(1.0, rng.random_range(-3.0..3.0)));
                    jumped[from..].iter_mut().for_each(|sample| *sample *= turn);
                }
                jumped
            }
            Mishap::Fading => {
                let path = Path { delay_ms: rng.random_range(0.0..2.0), spread_hz: rng.random_range(0.1..1.0) };
                channel::fade(&sent, path, rng)
            }
            Mishap::Flutter => {
                let (size, hz) = (libm::powf(10.0, rng.random_range(-0.5..-0.15)), signed(0.3..4.0, rng));
                timed(&|time| 1.0 + polar(size, (TAU * fraction(hz * time)) as f32))
            }
            _ => sent,
        }
    }

    /// The mishaps of the band and the receiving station. The signal lies in the samples `on_air`.
    fn at_the_rig(&self, mishap: Mishap, audio: &mut Vec<f32>, on_air: Range<usize>, rng: &mut Rng) {
        let beyond_the_edge = |gap_hz: Range<f64>, rng: &mut Rng| {
            let edge_hz = self.mode.bandwidth_hz() / 2.0;
            let most_hz = (gap_hz.end * self.speed()).min(600.0);
            self.carrier_hz + signed(edge_hz + (gap_hz.start * self.speed()).min(400.0)..edge_hz + most_hz, rng)
        };
        match mishap {
            Mishap::Carrier => {
                let span = if rng.random() { 0..audio.len() } else { middle_of(on_air, rng) };
                let hz_a_second = if rng.random() { 0.0 } else { signed(0.0..0.1, rng) };
                let tone: Baseband =
                    signal::shifted(&vec![Complex::from(1.0); span.len()], |time| hz_a_second * time).collect();
                let carrier_hz = self.carrier_hz + self.speed() * signed(0.0..25.0, rng);
                signal::add(audio, span.start, &tone, carrier_hz, rng.random_range(-6.0..20.0));
            }
            Mishap::MorseNearby => {
                let (keyed, carrier_hz) = (channel::morse(audio.len(), rng), beyond_the_edge(50.0..200.0, rng));
                signal::add(audio, 0, &keyed, carrier_hz, rng.random_range(0.0..20.0));
            }
            Mishap::Neighbour => {
                let other = self.mode.neighbour(rng);
                let (start, carrier_hz) = (middle_of(on_air, rng).start, beyond_the_edge(20.0..70.0, rng));
                signal::add(audio, start, &other, carrier_hz, rng.random_range(0.0..15.0));
            }
            Mishap::Static => {
                let (crashes, gain) =
                    (channel::crashes(audio.len(), rng), libm::powf(10.0, -self.snr_db as f32 / 20.0));
                audio.iter_mut().zip(crashes).for_each(|(sample, crash)| *sample += gain * crash);
            }
            Mishap::AutoNotch => auto_notch(audio, libm::powf(10.0, rng.random_range(-3.7..-2.7))),
            Mishap::AgcPumping => {
                let (ceiling, mut keyed) = (3.0 * root_mean_square(audio), channel::morse(audio.len(), rng));
                let (period, phase) = (rng.random_range(6.0..12.0), rng.random_range(0.0..1.0));
                for (index, sample) in keyed.iter_mut().enumerate() {
                    *sample *= f32::from(fraction(index as f64 / RATE / period + phase) < 0.65);
                }
                let carrier_hz = self.carrier_hz + self.mode.bandwidth_hz() + 500.0;
                signal::add(audio, 0, &keyed, carrier_hz, rng.random_range(20.0..30.0) - self.snr_db.min(0.0));
                agc(audio, ceiling, rng.random_range(0.05..0.3));
            }
            Mishap::Clipping => {
                let limit = root_mean_square(audio) * rng.random_range(0.3..1.5);
                audio.iter_mut().for_each(|sample| *sample = sample.max(-limit).min(limit));
            }
            Mishap::GainStep => {
                let gain = libm::powf(10.0, signed(15.0..35.0, rng) as f32 / 20.0);
                audio[middle_of(on_air, rng)].iter_mut().for_each(|sample| *sample *= gain);
            }
            Mishap::LostBlocks => {
                let silenced = rng.random();
                for _ in 0..rng.random_range(2..=5) {
                    let start = rng.random_range(on_air.start..on_air.end.max(on_air.start + 1));
                    let block = start..start + rng.random_range(40..800);
                    if silenced { audio[block].fill(0.0) } else { drop(audio.drain(block)) }
                }
            }
            Mishap::LateStart => {
                let share = rng.random_range(0.05..0.15);
                audio.drain(..on_air.start + (share * on_air.len() as f64) as usize);
            }
            _ => {}
        }
    }
}

/// An amount from a range, with either sign.
fn signed(sizes: Range<f64>, rng: &mut Rng) -> f64 {
    let size =
        if sizes.start < sizes.end && (sizes.end - sizes.start).is_finite() { rng.random_range(sizes) } else { 0.0 };
    size * if rng.random() { 1.0 } else { -1.0 }
}

/// From some point in the first half of a range to one in the second.
fn middle_of(whole: Range<usize>, rng: &mut Rng) -> Range<usize> {
    let mut at = |shares: Range<f64>| whole.start + (rng.random_range(shares) * whole.len() as f64) as usize;
    at(0.15..0.45)..at(0.55..0.85)
}

fn root_mean_square(audio: &[f32]) -> f32 {
    libm::sqrt(audio.iter().map(|&sample| f64::from(sample) * f64::from(sample)).sum::<f64>() / audio.len() as f64)
        as f32
}

/// A rig's AGC: it holds peaks to `ceiling` within a millisecond or so, and lets go with a time constant in seconds.
fn agc(audio: &mut [f32], ceiling: f32, release: f64) {
    let (decay, mut peak, mut gain) = (libm::exp(-1.0 / (release * RATE)) as f32, ceiling, 1.0);
    for sample in audio {
        peak = (peak * decay).max(sample.abs()).max(ceiling);
        gain += (ceiling / peak - gain) / 8.0;
        *sample *= gain;
    }
}

/// Subtracts what a normalised LMS filter, with this step, predicts from older samples.
fn auto_notch(audio: &mut [f32], step: f32) {
    const TAPS: usize = 64;
    const DELAY: usize = 48;
    let (input, mut taps) = (audio.to_vec(), [0.0; TAPS]);
    for (older, sample) in input.windows(TAPS).zip(audio.iter_mut().skip(TAPS + DELAY)) {
        *sample -= older.iter().zip(&taps).map(|(old, tap)| old * tap).sum::<f32>();
        let scale = step * *sample / (older.iter().map(|old| old * old).sum::<f32>() + 1e-9);
        taps.iter_mut().zip(older).for_each(|(tap, old)| *tap = *tap * (1.0 - step) + scale * old);
    }
}
