//! From samples to rows of soft bits, one symbol from each carrier.
//!
//! A linear equaliser takes out the neighbouring symbols, for 0.3 dB of noise. Each symbol is then judged against a
//! reference that is the mean of those before it, which gains most of what a differential detector loses.

use super::loops::{Errors, Loops, UNIT};
use super::{EIGHTH_TURN, MOST_CARRIERS};
use crate::mode::Family;
use crate::{Afc, Mode, Settings, SettingsError};
use psk31_demod::{FrontEnd, FrontEndSettings};
use psk31_dsp::fixed::{Point, ZERO, clip, round_shift};
use psk31_dsp::{Complex, Phase, Sample, Strobe, SymbolSampler};

/// The root-mean-square size to which symbols are scaled, and the most that their parts may be.
const SIZE: i32 = 1 << 10;
const LIMIT: i32 = 4 * SIZE;

/// Symbols by which a row is behind the front end: the matched filter's and the equaliser's.
pub(super) const LAG_SYMBOLS: u64 = 3;

/// What one carrier's symbol says.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    /// Its bits, first first: positive for a one.
    pub(super) soft: [i8; 3],
    /// The powers of the reference and of the error, with the mean power as [`UNIT`].
    pub(super) signal: i32,
    pub(super) error: i32,
    /// For a tuning display, and the shift that it was taken for.
    pub(super) point: Point,
    pub(super) shift: Phase,
}

#[derive(Clone, Debug)]
struct Carrier {
    front_end: FrontEnd,
    sampler: SymbolSampler,
    /// Newest first, and not scaled.
    strobes: [Strobe; 5],
    /// The last symbol after the equaliser, and the reference, both turned so that the last decision is at zero.
    last: Point,
    reference: Point,
    decided: Phase,
}

#[derive(Clone, Debug)]
pub(super) struct Carriers {
    mode: Mode,
    reverse: bool,
    all: heapless::Vec<Carrier, MOST_CARRIERS>,
    pub(super) loops: Loops,
    phase: Phase,
    /// The mean power of a symbol before scaling.
    power: u64,
    /// Baseband samples so far.
    pub(super) count: u64,
}

impl Carriers {
    /// `stuffing` is the samples that will be given for each of the input's.
    pub(super) fn new(settings: &Settings, stuffing: u32) -> Result<Self, SettingsError> {
        let Settings { mode, reverse, .. } = *settings;
        let carrier = |step: Phase| {
            let front_end = FrontEndSettings::new(settings.sample_rate_hz * stuffing, mode.baud, step)
                .map_or(FrontEnd::SILENT, |own| FrontEnd::new(own.blanker(false)));
            let (sampler, strobes) = (SymbolSampler::new(), Default::default());
            Carrier { front_end, sampler, strobes, last: ZERO, reference: ZERO, decided: Phase::ZERO }
        };
        let (all, loops) =
            (settings.carrier_steps(stuffing)?.map(carrier).collect(), Loops::new(mode, settings.afc != Afc::Off));
        Ok(Self { mode, reverse, all, loops, phase: Phase::ZERO, power: 0, count: 0 })
    }

    pub(super) fn front_end(&self) -> &FrontEnd {
        &self.all[0].front_end
    }

    /// Takes samples off the front of a slice. Returns `true` when there is a row to [`read`](Self::read).
    pub(super) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> bool {
        loop {
            // The front ends keep in step, and so do the samplers.
            let (offered, mut output, mut row) = (*samples, false, false);
            for carrier in &mut self.all {
                *samples = offered;
                let sample = carrier.front_end.pull(samples);
                output = sample.is_some();
                if let Some(strobe) = sample.and_then(|sample| carrier.sampler.push(self.phase.rotate(sample))) {
                    carrier.strobes.rotate_right(1);
                    (carrier.strobes[0], row) = (strobe, true);
                }
            }
            if output {
                (self.phase, self.count) = (self.phase - Phase::from_signed(self.loops.step), self.count + 1);
            }
            if row || !output {
                return row;
            }
        }
    }

    /// Hands over each carrier's symbol, and steers the loops.
    pub(super) fn read(&mut self, locked: bool, mut output: impl FnMut(Reading)) {
        let (gain, mut sum) = (self.level(), Errors::default());
        // A longer mean gains 0.3 dB where the code copies very weak symbols, unless they are so slow that fading outruns it.
        let memory = if self.mode.family == Family::Robust && self.mode.baud.symbols_in(1000) > 100 { 3 } else { 2 };
        let scaled = |point: Point| clip(psk31_dsp::Gain::from_bits(gain).apply(point), LIMIT);
        let product = |a: Point, b: Point| round_shift(a * b.conj(), (SIZE * SIZE / UNIT).ilog2());
        for carrier in &mut self.all {
            let [new, old, ..] = carrier.strobes.map(|strobe| (scaled(strobe.centre), scaled(strobe.edge)));
            let (swing, edge_swing) = (round_shift(new.0 - old.0, 1), round_shift(new.1 - old.1, 1));
            sum.timing += Complex::new(
                (product(swing, swing) - product(edge_swing, edge_swing)).re,
                2 * product(swing, new.1).re,
            );
            let turned = round_shift(product(new.0, old.0), 2);
            sum.turning += round_shift(turned * turned, UNIT.ilog2() - 4);
            sum.weight += turned.norm_sqr() >> (UNIT.ilog2() - 4);

            // One over 1 + (z + 1/z) / 6, in Q8.
            let centre = |age: usize| round_shift(carrier.strobes[age].centre, 6);
            let equalised = centre(2) * 272 - (centre(1) + centre(3)) * 47 + (centre(0) + centre(4)) * 8;
            let now = (-carrier.decided).rotate(round_shift(equalised, 2));
            let now = if self.reverse { now.conj() } else { now };
            let [point, last, reference] = [now, carrier.last, carrier.reference].map(scaled);
            let (soft, eighths) = demap(self.mode, product(point, reference), product(last, reference));
            let step = EIGHTH_TURN * eighths.into();
            carrier.last = (-step).rotate(now);
            carrier.reference += round_shift(carrier.last - carrier.reference, memory);
            carrier.decided += if self.reverse { -step } else { step };

            let (error, ahead) = ((-step).rotate(point) - reference, product((-step).rotate(point), reference).im);
            // Far off, 8PSK leaves a reference too far behind to be judged by it. The last symbol is nearer.
            let ahead = if self.mode.family != Family::Eight {
                ahead
            } else {
                let turned = product(point, last);
                let slip = (EIGHTH_TURN * -i32::from(demap(self.mode, turned, turned).1)).rotate(turned).im;
                if locked { ahead + 2 * slip } else { 8 * slip }
            };
            sum.phase += if self.reverse { -ahead } else { ahead };
            let (signal, error) = (product(reference, reference).re, product(error, error).re);
            output(Reading { soft, signal, error, point: product(point, reference), shift: step });
        }
        let count = self.all.len() as i32;
        let Errors { timing, turning, weight, phase } = sum;
        let mean =
            Errors { timing: timing / count, turning: turning / count, weight: weight / count, phase: phase / count };
        let delay = self.loops.push(&mean, locked);
        self.all.iter_mut().for_each(|carrier| carrier.sampler.delay(delay));
    }

    /// Follows the power, and returns the Q16 gain that brings it to [`SIZE`] squared.
    fn level(&mut self) -> u32 {
        let power =
            |point: Point| u64::from(point.re.unsigned_abs()).pow(2) + u64::from(point.im.unsigned_abs()).pow(2);
        let newest =
            self.all.iter().map(|carrier| power(carrier.strobes[0].centre)).sum::<u64>() / self.all.len() as u64;
        if newest / 12 > self.power {
            self.loops.forget();
            self.power = newest;
        }
        // A fall is followed faster if it is deep, so that the next station is not lost in a strong one's shadow.
        let bits = if newest < self.power >> 10 { 2 } else { 5 };
        self.power = self.power - (self.power >> bits) + (newest >> bits);
        (((SIZE as u64) << 16) / self.power.isqrt().max(1)) as u32
    }
}

/// The soft bits of the shift from `last` to `now`, each against the reference, and the eighths of a turn nearest to `now`.
/// A shift is as likely as the best pair of points that makes it.
fn demap(mode: Mode, now: Point, last: Point) -> ([i8; 3], u8) {
    let width = mode.bits_per_symbol();
    let fits = |point: Point| -> [i32; 8] {
        let (plus, minus) = (((point.re + point.im) * 181) >> 8, ((point.im - point.re) * 181) >> 8);
        [point.re, plus, point.im, minus, -point.re, -plus, -point.im, -minus]
    };
    let (now, last, points) = (fits(now), fits(last), (0..8).step_by(8 >> width));
    let mut best = [[i32::MIN; 2]; 3];
    for bits in 0..1 << width {
        let eighths = usize::from(mode.eighths(bits));
        let fit = points.clone().map(|from| last[from] + now[(from + eighths) % 8]).max().unwrap_or(0);
        for (place, best) in best.iter_mut().enumerate() {
            best[usize::from(bits >> place & 1)] = best[usize::from(bits >> place & 1)].max(fit);
        }
    }
    // A clean bit is about 40.
    let scale = if width == 1 { UNIT / 20 } else { UNIT / 100 };
    let soft = best.map(|[zero, one]| (one.saturating_sub(zero) / scale).clamp(-127, 127) as i8);
    (soft, points.max_by_key(|&eighths| now[eighths]).unwrap_or(0) as u8)
}
