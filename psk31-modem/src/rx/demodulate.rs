//! From baseband to bits: mixer, matched filter, gain, whitening and the detector, with the loops that steer them.

use super::Position;
use super::afc::Tuner;
use super::clock::Clock;
use crate::Afc;
use psk31_demod::fading::{Bandwidth, LIMIT, NOMINAL, TrackerBank as Bank, power};
use psk31_demod::mlse::{Branches, Detector, implied_channel, weight};
use psk31_demod::whiten::whiten;
use psk31_demod::{Candidate, Keying, SoftBit as Decision};
use psk31_dsp::fixed::{Point, ZERO, clip, mul_conj, rotate_quarters, round_shift, smooth, sqrt};
use psk31_dsp::fixed::{Short, to_point, to_short};
use psk31_dsp::{Complex, Phase, SymbolSampler};

/// Symbols that whitening looks ahead.
const LOOK_AHEAD: u32 = 2;

/// The power of a channel of the nominal size.
const NOMINAL_POWER: i32 = 1 << 20;

/// A symbol that the best path has had time to settle on, and how well it explains its samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// Its phase, and the shift that led to it, in quarter turns.
    pub(crate) phase: u8,
    pub(crate) quarters: u8,
    pub(crate) sample: Point,
    /// The powers of what the symbol leaves of the sample, and of what is usually left.
    pub(crate) error: i32,
    pub(crate) noise: i32,
    /// The channel as predicted, and as this symbol showed it.
    pub(crate) channel: Point,
    pub(crate) seen: Point,
    /// The edge before this symbol times the conjugate of the edge before that, as a power.
    pub(crate) twist: Point,
}

/// The results of one more symbol. Each is `None` until the pipeline has filled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) fit: Option<Fit>,
    pub(crate) decision: Option<Decision>,
}

#[derive(Clone, Debug)]
pub(crate) struct Demodulator {
    family: Keying,
    afc: Afc,
    pub(crate) tuner: Tuner,
    sampler: SymbolSampler,
    pub(crate) clock: Clock,
    pub(crate) bank: Bank,
    /// Brings the channel to its nominal size. In Q16.
    gain: u32,
    /// Rings of the filter's output at symbol centres, and at the edges before them, as 16-bit quarters.
    centres: [Short; 16],
    edges: [Short; 16],
    /// Symbols read. It wraps to a number that is long past the start.
    count: u32,
    /// Averages of the channel's power and of the errors at centres and edges. The errors are in Q2.
    signal: i32,
    centre_noise: i32,
    edge_noise: i32,
}

impl Demodulator {
    pub(crate) const BLANK: Self = Self {
        family: Keying::Bpsk,
        afc: Afc::Off,
        tuner: Tuner::new(0, 0),
        sampler: SymbolSampler::new(),
        clock: Clock::new(),
        bank: Bank::new(ZERO, Bandwidth::NARROWEST),
        gain: 0,
        centres: [Complex::new(0, 0); 16],
        edges: [Complex::new(0, 0); 16],
        count: 0,
        signal: 0,
        centre_noise: 0,
        edge_noise: 0,
    };

    pub(crate) fn configure(&mut self, family: Keying, afc: Afc) {
        (self.family, self.afc) = (family, afc);
    }

    /// Starts on a candidate. The first sample must be the one a symbol before its start.
    pub(crate) fn start(&mut self, candidate: &Candidate, keep_clock: bool) {
        self.tuner = Tuner::new((candidate.frequency - candidate.drift.after(4)).to_bits(), candidate.drift.to_bits());
        self.sampler = SymbolSampler::new();
        self.sampler.delay(candidate.delay);
        if !keep_clock {
            self.clock = Clock::new();
        }
        (self.gain, self.count) = (((NOMINAL as u32) << 16) / candidate.amplitude.max(1), 0);
        (self.signal, self.centre_noise, self.edge_noise) = (NOMINAL_POWER, NOMINAL_POWER, NOMINAL_POWER);
    }

    /// The baseband sample on which the detector's newest symbol is centred, given the next sample to be read.
    pub(crate) fn position(next: Position) -> Position {
        next - 4 * (1 + LOOK_AHEAD)
    }

    /// The size of a symbol in baseband.
    pub(crate) fn amplitude(&self) -> u32 {
        (sqrt(self.signal as u32) << 18) / (self.gain >> 2).max(1)
    }

    /// Takes one sample. `trusted` says that the signal is there, so that its level may be followed down.
    pub(crate) fn push(&mut self, sample: Point, detector: &mut impl Detector, trusted: bool) -> Option<Step> {
        let strobe = self.sampler.push(self.tuner.mix(sample))?;
        self.count = self.count.checked_add(1).unwrap_or(1 << 16);
        let scaled = |point: Point| {
            to_short(clip(round_shift(psk31_dsp::Gain::from_bits(self.gain).apply(point), 2), LIMIT / 4 - 1))
        };
        (self.centres[self.count as usize % 16], self.edges[self.count as usize % 16]) =
            (scaled(strobe.centre), scaled(strobe.edge));

        // The first reading only fills the filter, and the second is the reference for the phase.
        let symbols = self.count.checked_sub(LOOK_AHEAD + 2)?;
        let sample = self.whitened(0);
        if symbols == 0 {
            detector.start(sample);
            self.bank = Bank::new(sample, Bandwidth::step(self.lowest_rung(0).max(3)));
            return None;
        }
        let mut branches = Branches::new(sample, self.family, self.bank.best().gains(), self.centre_noise >> 2);
        branches.confirm(trusted);
        let verdict = detector.push(&branches);
        let [before, after] = [verdict.predicted, verdict.best.channel.prediction()];
        let turned = self.in_radians(mul_conj(after, before).im, power(after));
        self.tuner.push(turned, self.afc, self.bank.best().index(), symbols);
        let delay = detector.tentative_delay();
        let age = symbols.checked_sub(delay + 1);
        Some(Step {
            fit: age.map(|age| self.fit(verdict.best.phases, delay, age, trusted)),
            decision: (symbols > detector.delay()).then_some(verdict.bit),
        })
    }

    fn aged(ring: &[Short; 16], index: u32) -> Point {
        to_point(ring[index as usize % 16])
    }

    /// The sample `age` symbols before the detector's newest, with white noise: the matched filter's output through
    /// 1 / (0.9856 + 0.1691 z). The ring holds quarters.
    fn whitened(&self, age: u32) -> Point {
        let at = |ahead: u32| self.centres[self.count.wrapping_sub(LOOK_AHEAD + age - ahead) as usize % 16];
        clip(whiten([at(0), at(1), at(2)]), LIMIT)
    }

    /// A product of two channel-sized points over the signal's power, in Q14. It is small in a fade, so the loops coast.
    fn in_radians(&self, product: i32, power_now: i32) -> i32 {
        let scale = self.signal.max(power_now) + (self.centre_noise >> 4);
        product / ((scale >> 14) + 1)
    }

    /// Steers the loops by the symbol of `phases` that is `delay` old, and `age` symbols from the start.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    fn fit(&mut self, phases: u32, delay: u32, age: u32, trusted: bool) -> Fit {
        let phases = phases >> (2 * delay);
        let (phase, last_phase) = (phases as u8 & 3, (phases >> 2) as u8 & 3);
        let quarters = phase.wrapping_sub(last_phase) & 3;
        let (sample, channel) = (self.whitened(delay), self.bank.prediction());
        let seen = implied_channel(sample, quarters, phase);
        let settling =
            [(8, 3), (24, 2), (48, 1)].into_iter().find(|&(until, _)| age < until).map_or(0, |(_, rung)| rung);
        self.bank.push(seen, Bandwidth::step(settling.max(self.lowest_rung(age))));
        let error = (power(seen - channel) >> 4) * weight(quarters);

        // Between two symbols the filter gives 2/3 of each. What is left, along their difference, is the clock's error.
        let (point, last_point) = (rotate_quarters(channel, phase), rotate_quarters(channel, last_phase));
        let edge = Self::aged(&self.edges, self.count.wrapping_sub(LOOK_AHEAD + delay)) * 4;
        let edge_error = edge - round_shift((point + last_point) * 683, 10);
        let late = self.in_radians(mul_conj(edge_error, point - last_point).re, power(channel)) / 9;
        self.sampler.delay(Phase::from_signed(self.clock.push(late, age)));

        let last_edge = Self::aged(&self.edges, self.count.wrapping_sub(LOOK_AHEAD + delay + 1));
        let twist = mul_conj(edge, last_edge * 4);
        let bits = (age + 4).ilog2().min(5);
        let noise = self.centre_noise.max(self.edge_noise * 3 / 4) >> 2;
        smooth(&mut self.centre_noise, 4 * error.min(1 << 25), bits);
        smooth(&mut self.edge_noise, 4 * power(edge_error).min(1 << 25), bits);
        self.level(power(channel), trusted || age < 32);
        Fit { phase, quarters, sample, error, noise, channel, seen, twist }
    }

    /// A satellite's drift can change at any time, so it is followed as fast as its strength allows, and fast at
    /// first, when errors of tracking would pass for noise.
    fn lowest_rung(&self, age: u32) -> usize {
        let clear = [3, 6, 10].into_iter().filter(|&ratio| self.signal / ratio > self.centre_noise >> 2).count();
        if self.afc == Afc::Doppler { 2 + clear.max(if age < 48 { 2 } else { 0 }) } else { 0 }
    }

    /// Keeps the channel near its nominal size. The gain rests while it is within 3 dB, so that the meters see no ripple.
    fn level(&mut self, power: i32, trusted: bool) {
        if trusted || power > self.signal {
            smooth(&mut self.signal, power, 6);
        }
        if power > 20 * NOMINAL_POWER {
            self.gain -= self.gain >> 3;
        } else if self.signal > 2 * NOMINAL_POWER {
            self.gain -= self.gain >> 7;
        } else if self.signal < NOMINAL_POWER / 2 && trusted {
            self.gain = (self.gain + (self.gain >> 8) + 1).min(1 << 30);
        }
    }
}
