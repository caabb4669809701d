//! From each carrier's baseband to a row of soft symbols.

use super::probe::Probe;
use super::reference::{self, Detected, MEMORY_BITS, ReferenceDetector, SIZE, product, scaled};
use super::sync::{Synchroniser, timing_vector};
use super::{Constellation, MOST_CARRIERS, UNIT, carrier_finder};
use crate::{CarrierLoop, ClockLoop, History, Position, Powers, symbols};
use psk31_dsp::fixed::{Point, ZERO, clip, magnitude, smooth};
use psk31_dsp::{Frequency, Gain, Phase, SymbolSampler};

/// The reference by which the meters go.
const METERED: usize = 1;

/// Means of powers are kept with this many more bits.
const FINE_BITS: u32 = 8;

/// A rise in power by this factor that lasts for three symbols is followed at once, and so is a fall by the next. A crash
/// is seldom that long, and a fade that sudden.
const LEVEL_RISE: u64 = 6;
const LEVEL_FALL: u64 = 12;

/// The fall for one carrier in noise, which can have three small symbols in a row by chance.
const NOISY_LEVEL_FALL: u64 = 100;

/// How clear a signal must be for the last symbol to be among the references, for fast loops, and for the last symbol to be
/// the only reference.
const MAYBE_DIFFERENTIAL: i32 = 3;
const FAST_LOOPS: i32 = 8;
const DIFFERENTIAL: i32 = 12;

/// Powers by which a signal is judged. The points of 8PSK are closer together, so it can bear less.
struct Margins {
    /// The error that is about as large as the distance between points.
    error: i32,
    /// The power beside a strong signal.
    skirt: i32,
}

/// What one carrier's symbol says.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// Its bits, first first, in proportion to their LLRs: positive for a one. A clean bit is 40 or more.
    pub soft: [i8; 3],
    /// The shift that it is taken for.
    pub shift: Phase,
    /// The symbol against its reference: its angle is the shift, and its size about [`UNIT`].
    pub point: Point,
    /// The power of the reference.
    pub signal: i32,
    /// The power of what the reference leaves of the symbol.
    pub error: i32,
    /// Whether the envelope dips at the baud rate, which that of a tone does not.
    pub is_clocked: bool,
}

#[derive(Clone, Debug)]
struct Carrier {
    sampler: SymbolSampler,
    detector: ReferenceDetector,
}

impl Carrier {
    const BLANK: Self = Self { sampler: SymbolSampler::new(), detector: ReferenceDetector::BLANK };
}

/// Baseband from each carrier in, soft bits out. It has room for so many `CARRIERS`, at 256 bytes each.
///
/// ```
/// use psk31_demod::multi::{Constellation, RowDemodulator};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut demodulator, mut last) = (RowDemodulator::<2>::off(), 0);
/// assert!(demodulator.start(Constellation::Bpsk, 2, false));
/// for index in 0..400 {
///     let idle = Complex::new(Phase::from_ratio(index, 8).cos().into(), 0);
///     if demodulator.push(&[idle, idle]) {
///         demodulator.read(false, |reading| last = reading.soft[0]);
///     }
/// }
/// assert!(last < -30); // a reversal is a zero
/// ```
#[derive(Clone, Debug)]
pub struct RowDemodulator<const CARRIERS: usize> {
    constellation: Constellation,
    reverse: bool,
    count: usize,
    carriers: [Carrier; CARRIERS],
    sync: Synchroniser,
    /// The mean power of a symbol before scaling, and the gain that follows from it.
    power: u64,
    gain: Gain,
    /// The mean error of each reference, with [`FINE_BITS`]. The least is chosen.
    errors: [i32; MEMORY_BITS.len()],
    /// Outside the first carrier and the last.
    probes: [Probe; 2],
    /// For the meters, with [`FINE_BITS`]: the power of the references, of their errors, and at each probe.
    signal: i32,
    unexplained: i32,
    beside: [i32; 2],
    probed: u32,
    /// The mean power beside the first carrier, neighbours included.
    skirt: i32,
}

impl<const CARRIERS: usize> RowDemodulator<CARRIERS> {
    /// How far the centre of a row's symbols is before the next sample.
    pub const LAG: i32 = symbols(1 + reference::DELAY as u32);

    /// One that gives no rows until it is [started](Self::start).
    pub const fn off() -> Self {
        Self {
            constellation: Constellation::Bpsk,
            reverse: false,
            count: 0,
            carriers: [Carrier::BLANK; CARRIERS],
            sync: Synchroniser::new(Constellation::Bpsk, 1),
            power: 0,
            gain: Gain::ONE,
            errors: [0; MEMORY_BITS.len()],
            probes: [Probe::new(-1), Probe::new(1)],
            signal: 0,
            unexplained: 0,
            beside: [0; 2],
            probed: 0,
            skirt: UNIT,
        }
    }

    /// Starts afresh, for so many `carriers` from the lowest up. With `reverse` they are from the highest down, and every
    /// shift is negated. Returns whether it has room for them, which is never for more than 32. If not, it is off.
    pub fn start(&mut self, constellation: Constellation, carriers: usize, reverse: bool) -> bool {
        *self = const { Self::off() };
        let has_room = (1..=CARRIERS.min(MOST_CARRIERS)).contains(&carriers);
        if has_room {
            (self.constellation, self.count, self.reverse) = (constellation, carriers, reverse);
            self.sync = Synchroniser::new(constellation, carriers as u32);
            if reverse {
                self.probes.reverse();
            }
        }
        has_room
    }

    /// Turns the following of the frequency on or off.
    pub const fn follow(&mut self, follows: bool) {
        self.sync.follows = follows;
    }

    /// Takes the frequency from a stage before it that is sure of it.
    pub fn set_frequency(&mut self, frequency: Frequency) {
        self.sync.set_frequency(frequency);
    }

    /// The carrier loop, for its frequency.
    pub const fn carrier(&self) -> &CarrierLoop {
        &self.sync.carrier
    }

    /// The clock loop, for its meter.
    pub const fn clock(&self) -> &ClockLoop {
        &self.sync.clock
    }

    /// The powers of one carrier, for a meter.
    pub fn powers(&self) -> Powers {
        // The reference has a seventh of a symbol's noise, which adds to the errors, and the equaliser adds 6%. So the errors
        // are 1.21 times the matched filter's noise. The mean power of a signal is 3/4 of that of its symbols.
        let signal = (self.signal - self.unexplained / 8) / 11 * 10;
        let beside = self.beside[0].max(self.beside[1]).saturating_mul(6) / 5;
        let is_lower = self.probed >= 8 && beside < self.unexplained / 4 * 3;
        Powers { signal, noise: if is_lower { beside } else { self.unexplained }, unexplained: self.unexplained }
    }

    /// Looks for the frequency in the carriers' `histories`, around the sample that is pushed `next`. Call it every few
    /// symbols, with 32 symbols still to be pushed. Then a step of up to a quarter of the baud rate costs next to nothing.
    /// Unless a signal `is_under_way`, it looks around zero.
    pub fn look<'a>(
        &mut self,
        histories: impl Iterator<Item = &'a History> + Clone,
        next: Position,
        is_under_way: bool,
    ) {
        let found = if self.constellation == Constellation::Bpsk {
            let near = if is_under_way { self.sync.carrier.frequency() } else { Frequency::ZERO };
            carrier_finder::of_bpsk(histories, next, near)
        } else {
            histories.take(1).find_map(carrier_finder::of_preamble)
        };
        self.sync.consider(found, is_under_way, self.is_clear(FAST_LOOPS));
    }

    /// Looks for the frequency of 8PSK whose preamble was missed, within a tenth of the baud rate. Call it after each
    /// [`look`](Self::look), with the first history. An echo can mislead it.
    pub fn look_at_text(&mut self, history: &History) {
        if self.constellation != Constellation::Bpsk {
            self.sync.consider_text(carrier_finder::of_text(history));
        }
    }

    /// Takes one sample of each carrier's baseband. Returns `true` when there is a row to [`read`](Self::read).
    pub fn push(&mut self, samples: &[Point]) -> bool {
        let (phase, mut is_complete) = (-self.sync.carrier.advance(), false);
        for (index, (carrier, &sample)) in self.carriers[..self.count].iter_mut().zip(samples).enumerate() {
            let sample = phase.rotate(clip(sample, 1 << 24));
            if let Some(strobe) = carrier.sampler.push(sample) {
                carrier.detector.push(strobe);
                is_complete = true;
            }
            for side in (0..2).filter(|side| index == side * (self.count - 1)) {
                let Some(noise) = self.probes[side].push(sample) else { continue };
                let fine = clip(self.gain.apply(noise * 16), 16 * SIZE);
                self.probed = if self.sync.age > 32 { self.probed.saturating_add(side as u32) } else { 0 };
                let own =
                    product(fine, fine).re.min(if self.probed > 4 { 8 * self.beside[side] + 8 } else { i32::MAX });
                smooth(&mut self.beside[side], own, self.probed.clamp(1, 32).ilog2());
            }
        }
        is_complete
    }

    /// Hands over each carrier's symbol, and steers the loops. They are `locked` while a squelch hears a signal.
    pub fn read(&mut self, locked: bool, mut output: impl FnMut(Reading)) {
        if self.count == 0 {
            return;
        }
        self.level(locked);
        let (chosen, mut timing, mut turned) = (self.chosen(), ZERO, 0);
        for index in 0..self.count {
            let detector = &mut self.carriers[index].detector;
            let [new, old] = [0, 1]
                .map(|age| [detector.strobes[age].centre, detector.strobes[age].edge].map(|at| scaled(at, self.gain)));
            timing += timing_vector(new, old);
            let detected = detector.detect(self.constellation, self.reverse, self.gain, chosen);
            // Far off tune, 8PSK leaves a reference too far behind to be judged by it. The last symbol is nearer, but of
            // no use in noise.
            turned += match self.constellation {
                Constellation::Bpsk => detected.turned,
                _ if locked && self.is_strong() => detected.slipped,
                _ if locked && self.is_clear(MAYBE_DIFFERENTIAL) => (detected.turned + detected.slipped) / 2,
                _ if locked => 2 * detected.turned,
                _ => 2 * detected.slipped,
            };
            output(self.reading(&detected, chosen));
            self.measure(&detected);
        }
        let skirt = scaled(self.carriers[0].sampler.beside(), self.gain);
        smooth(&mut self.skirt, product(skirt, skirt).re, 3);
        let is_strong = self.is_strong();
        let delay = self.sync.push(timing / self.count as i32, turned / self.count as i32, locked, is_strong);
        self.carriers[..self.count].iter_mut().for_each(|carrier| carrier.sampler.delay(delay));
    }

    /// The noise beside the signal shows that it is strong even while the clock is slipping.
    fn is_strong(&self) -> bool {
        self.is_clear(FAST_LOOPS) || self.skirt < self.margins().skirt
    }

    fn margins(&self) -> Margins {
        match self.constellation {
            Constellation::Bpsk => Margins { error: UNIT, skirt: UNIT / 12 },
            _ => Margins { error: UNIT / 6, skirt: UNIT / 140 },
        }
    }

    /// Whether differential detection has been leaving less than one over `ratio` of what the constellation can bear.
    fn is_clear(&self, ratio: i32) -> bool {
        self.errors[0] < (self.margins().error << FINE_BITS) / ratio
    }

    /// The reference to use. A strong signal can afford the last symbol, which rides through any mishap. Otherwise it is the
    /// one that has been leaving the least error. In noise that would always be the last symbol, since some shift fits it.
    fn chosen(&self) -> usize {
        if self.is_clear(DIFFERENTIAL) {
            return 0;
        }
        (usize::from(!self.is_clear(MAYBE_DIFFERENTIAL))..MEMORY_BITS.len())
            .rev()
            .min_by_key(|&index| self.errors[index])
            .unwrap_or(0)
    }

    fn reading(&self, detected: &Detected, chosen: usize) -> Reading {
        let scale = if self.constellation == Constellation::Bpsk { UNIT / 20 } else { UNIT / 100 };
        // A symbol that leaves far more error than usual has been hit by a crash, which is its own noise.
        let usual = (self.errors[chosen] >> FINE_BITS) * 2 + UNIT / 16;
        let scale = scale * detected.errors[chosen].max(usual) / usual;
        Reading {
            soft: detected.leads.map(|lead| (lead / scale).clamp(-127, 127) as i8),
            shift: detected.shift,
            point: detected.point,
            signal: detected.signal,
            error: detected.errors[chosen],
            is_clocked: self.sync.hears_a_clock(),
        }
    }

    fn measure(&mut self, detected: &Detected) {
        for (mean, error) in self.errors.iter_mut().zip(detected.errors) {
            smooth(mean, error.min(2 * UNIT) << FINE_BITS, 5 + self.count.ilog2() / 2);
        }
        let bits = (self.sync.age.clamp(16, 512) * self.count.max(4) as u32 / 8).ilog2();
        // The end of an over is not let to spoil its reading.
        let most = if self.sync.age > 64 { self.unexplained.saturating_mul(8).max(1 << FINE_BITS) } else { i32::MAX };
        smooth(&mut self.signal, detected.signal << FINE_BITS, bits);
        smooth(&mut self.unexplained, (detected.errors[METERED] << FINE_BITS).min(most), bits);
    }

    /// The AGC. It follows the mean power slowly, so that a faded symbol counts for little, and a step at once.
    fn level(&mut self, locked: bool) {
        let fall = if self.count > 1 || self.is_clear(MAYBE_DIFFERENTIAL) { LEVEL_FALL } else { NOISY_LEVEL_FALL };
        let carriers = &mut self.carriers[..self.count];
        let power_at = |age: usize| {
            let power = |carrier: &Carrier| u64::from(magnitude(carrier.detector.strobes[age].centre)).pow(2);
            carriers.iter().map(power).sum::<u64>() / carriers.len() as u64
        };
        // The row that is detected next, and the two after it.
        let (own, peak) = (power_at(reference::DELAY), (0..=reference::DELAY).map(power_at).max().unwrap_or(0));
        let least = (0..=reference::DELAY).map(power_at).min().unwrap_or(0);
        let has_risen = least / LEVEL_RISE > self.power;
        if has_risen || peak < self.power / fall {
            let old = core::mem::replace(&mut self.power, if has_risen { own } else { peak });
            // Without a signal, the references hold only noise.
            let ratio = (self.power.isqrt() << 16) / old.isqrt().max(1);
            let factor = if locked { Gain::from_bits(ratio.min(u32::MAX.into()) as u32) } else { Gain::ZERO };
            carriers.iter_mut().for_each(|carrier| carrier.detector.rescale(factor));
            if has_risen && !locked {
                self.sync.forget();
            }
        }
        self.power = self.power - (self.power >> 5) + (own.min(4 * self.power + 32) >> 5);
        self.gain = Gain::from_ratio(SIZE as u16, self.power.isqrt() as u32);
    }
}
