//! The stages of a single-carrier demodulator, joined up.

use crate::fading::{Bandwidth, LIMIT, NOMINAL_POWER, TrackerBank, power};
use crate::level::{Expectation, Leveller};
use crate::mlse::{Branches, Detection, Detector, Trellis, implied_channel, weight};
use crate::whiten::{LOOK_AHEAD, whiten};
use crate::{Candidate, CarrierLoop, ClockLoop, Keying, Residuals, SoftBit, SymbolFit, Tracking, symbols};
use psk31_dsp::fixed::{Point, ZERO, clip, magnitude, mul_conj, rotate_quarters, round_shift, smooth, sqrt, to_point};
use psk31_dsp::{Frequency, Phase, SymbolSampler};

/// Readings before the detector's first. One fills the matched filter, and the next is the reference for the phase.
const WARM_UP: u32 = LOOK_AHEAD + 2;

/// The count of symbols stops here, long after everything has settled.
const SETTLED: u32 = 1 << 16;

/// While the frequency is being pulled in, the narrow trackers are not used: each pair is an age and the narrowest
/// step until then.
const SETTLING: [(u32, usize); 3] = [(8, 3), (24, 2), (48, 1)];

/// The age from which every tracker is used.
const PULLED_IN: u32 = SETTLING[SETTLING.len() - 1].0;

/// A signal is strong if its power is so many times the error of the widest tracker, which then seldom loses a bit.
const STRONG: u8 = 10;

/// The same when that error is not noise, and so comes from a path that no other tracker follows well either.
const STRONG_IF_QUIET: u8 = 4;

/// The same for the fastest carrier loop in QPSK, which a few wrong decisions can send a quarter of the baud rate away.
const SURE_OF_QPSK: u8 = 16;

/// A signal is weak if its power is under so many times the noise. A wide tracker then seems best by following the noise.
const WEAK: i32 = 4;
const WIDEST_IF_WEAK: Bandwidth = Bandwidth::step(3);

/// A path is fading if the channel's power is this far from its mean, on average, in 16ths of that.
const FADING_SIXTEENTHS: i32 = 7;

/// The narrowest tracker that strong BPSK takes in fading, in place of the differential detector.
const NARROWEST_IF_STRONG: Bandwidth = Bandwidth::step(4);

/// In fading, the carrier loop goes by a tracker that is so many steps narrower, since the phase turns with each fade.
const FADING_STEPS: usize = 3;

/// The clock goes by the symbol that is this old. A newer one is wrong more often, and an older one delays the loop.
const CLOCK_AGE: u32 = 2;

/// Symbols after a jump of the AGC in which sizes say little.
const AFTER_A_JUMP: u32 = 8;

/// An angle of 2^-14 radians.
const SMALL_ANGLE: i32 = 41_722;

/// A timing error of one symbol moves an edge by 9/4 of the channel times the swing between its two symbols, on average. This
/// is the error for which that is 2^-14.
const SMALL_TIME: i32 = (1 << 18) * 4 / 9;

/// What one more symbol brings. Each part is `None` until the pipeline has filled.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Demodulated {
    /// A tentative decision, [`Demodulator::fit_lag`] samples back.
    pub fit: Option<SymbolFit>,
    /// A final decision, [`Demodulator::bit_lag`] samples back.
    pub bit: Option<SoftBit>,
}

/// Baseband in, soft bits out, for single-carrier BPSK and QPSK.
///
/// ```text
/// mixer ─► matched filter ─► AGC ─► whitening ─► detector ─► bits
///   ▲            ▲            ▲                   │    ▲
///   │            │            │      tentative    │    │ bandwidth
/// carrier      clock          └───── decisions ◄──┴─► tracker bank
///  loop ◄────── loop ◄───────────────────┘
/// ```
///
/// Every estimate is slow while it predicts well, which is what copies weak signals, and fast when it does not or when the
/// signal is strong enough to afford it, which is what rides through a mishap. It has to be [started](Self::start) on a
/// [`Candidate`].
///
/// ```
/// use psk31_demod::{Candidate, Demodulator, Keying, Position, mlse::Trellis};
/// use psk31_dsp::{Complex, Phase};
///
/// let mut demodulator = Demodulator::new(Trellis::<4>::new());
/// demodulator.configure(Keying::Bpsk);
/// demodulator.start(&Candidate::on_tune(Position::START, 20_000));
/// let idle = (0..400).map(|index| Complex::new(Phase::from_ratio(index, 8).cos().into(), 0));
/// assert!(idle.filter_map(|sample| demodulator.push(sample)?.bit).all(|soft| !soft.bit));
/// ```
#[derive(Clone, Debug)]
pub struct Demodulator<D = Trellis> {
    keying: Keying,
    tracking: Tracking,
    confirmed: bool,
    /// Readings of the matched filter since the start.
    count: u32,
    /// The size of the channel, by the best survivor, and the mean power of how far that turns in a symbol.
    size: u32,
    wander: i32,
    /// The last tentative symbol, as its own sample showed it.
    last_point: Point,
    means: Residuals,
    carrier: CarrierLoop,
    clock: ClockLoop,
    sampler: SymbolSampler,
    leveller: Leveller,
    bank: TrackerBank,
    detector: D,
}

impl<D: Detector> Demodulator<D> {
    /// One that has yet to be [configured](Self::configure). It is all zeros, so a `static` takes no flash.
    pub const fn new(detector: D) -> Self {
        Self {
            keying: Keying::Bpsk,
            tracking: Tracking::Normal,
            confirmed: false,
            count: 0,
            size: 0,
            wander: 0,
            last_point: ZERO,
            means: Residuals::BLANK,
            carrier: CarrierLoop::BLANK,
            clock: ClockLoop::BLANK,
            sampler: SymbolSampler::new(),
            leveller: Leveller::BLANK,
            bank: TrackerBank::new(ZERO, Bandwidth::NARROWEST),
            detector,
        }
    }

    /// Sets the mode. A [`start`](Self::start) has to follow.
    pub fn configure(&mut self, keying: Keying) {
        self.keying = keying;
        self.detector.configure(keying);
    }

    /// Sets how the frequency is followed, at any time.
    pub const fn set_tracking(&mut self, tracking: Tracking) {
        self.carrier.hold_here();
        self.tracking = tracking;
    }

    /// Says whether a squelch is sure of the signal. Until it is, the AGC does not follow the level down.
    #[inline]
    pub const fn confirm(&mut self, confirmed: bool) {
        self.confirmed = confirmed;
    }

    /// Starts on a signal. The next sample must be the one a symbol before the candidate's start.
    pub fn start(&mut self, candidate: &Candidate) {
        self.clock = ClockLoop::new();
        self.resume(candidate);
    }

    /// Like [`start`](Self::start) for the same sender again, whose baud rate has been learnt.
    pub fn resume(&mut self, candidate: &Candidate) {
        self.carrier = CarrierLoop::new(candidate.frequency_at(candidate.start - symbols(1)), candidate.drift);
        self.sampler = SymbolSampler::new();
        self.sampler.delay(candidate.delay);
        self.leveller.start(candidate.amplitude);
        self.means = Residuals::FIRST;
        self.count = 0;
        self.wander = 0;
        self.confirmed = false;
    }

    /// Forgets the bits that it has not given.
    pub(crate) const fn stop(&mut self) {
        self.count = 0;
    }

    /// Whether the level has jumped since the newest [`Demodulated::fit`], so that the loops may be on something else.
    pub(crate) fn has_jumped_since_fit(&self) -> bool {
        self.leveller.has_jumped(0, 1 + LOOK_AHEAD + self.detector.tentative_delay().min(12))
    }

    /// The means of what the symbols leave unexplained.
    pub(crate) const fn residuals(&self) -> &Residuals {
        &self.means
    }

    /// The carrier loop, for its frequency.
    pub const fn carrier(&self) -> &CarrierLoop {
        &self.carrier
    }

    /// The clock loop, for its meter.
    pub const fn clock(&self) -> &ClockLoop {
        &self.clock
    }

    /// See [`CarrierLoop::retune`].
    pub fn retune(&mut self, higher: Frequency, unread: i32) {
        self.carrier.retune(higher, unread);
    }

    /// The mean size of a symbol in baseband.
    pub fn amplitude(&self) -> u32 {
        (sqrt(self.means.signal as u32) << 18) / (self.leveller.gain().to_bits() >> 2).max(1)
    }

    /// How far the centre of the newest [`Demodulated::fit`] is before the next sample.
    pub fn fit_lag(&self) -> i32 {
        symbols(1 + LOOK_AHEAD + self.detector.tentative_delay())
    }

    /// How far the centre of the newest [`Demodulated::bit`] is before the next sample.
    pub fn bit_lag(&self) -> i32 {
        symbols(1 + LOOK_AHEAD + self.detector.delay())
    }

    /// The best guess at the bit that is due after `ahead` more symbols, for a caller that is about to stop.
    pub fn undecided(&self, ahead: u32) -> Option<SoftBit> {
        let age = self.detector.delay().checked_sub(ahead.checked_add(1)?)?;
        (self.count > WARM_UP + age).then(|| self.detector.undecided(age))
    }

    /// Takes one sample at four a symbol, and returns something once a symbol.
    #[inline]
    pub fn push(&mut self, sample: Point) -> Option<Demodulated> {
        let strobe = self.sampler.push(self.carrier.mix(sample))?;
        self.count = SETTLED.min(self.count + 1);
        let expectation =
            Expectation { size: self.size, signal: self.means.signal, noise: self.means.across, wander: self.wander };
        self.leveller.push(strobe, (self.count > WARM_UP).then_some(expectation));
        let age = self.count.checked_sub(WARM_UP)?;
        let sample = self.whitened(0);
        if age == 0 {
            self.detector.start(sample);
            self.bank = TrackerBank::new(sample, self.narrowest(0));
            self.size = magnitude(sample);
            self.last_point = sample;
            return None;
        }
        Some(self.detect(sample, age))
    }

    fn detect(&mut self, sample: Point, age: u32) -> Demodulated {
        let is_strong = self.is_strong(age);
        // An error of size seldom costs a bit, so the noise is taken to be little more than its part across the channel.
        let noise = self.means.centre.min(self.means.across / 2 * 5);
        let mut branches = Branches::new(sample, self.keying, self.bandwidth(is_strong).gains(), noise);
        branches.confirm(self.confirmed);
        branches.set_hiss(self.means.beside);
        let detection = self.detector.push(&branches);
        self.size = magnitude(clip(detection.best.channel.prediction(), LIMIT));
        self.steer_carrier(&detection, self.pace(is_strong, age));
        self.steer_clock(&detection, is_strong);

        let delay = self.detector.tentative_delay();
        Demodulated {
            fit: age.checked_sub(delay + 1).map(|age| self.fit(detection.best.phases >> (2 * delay), delay, age)),
            bit: (age > self.detector.delay()).then_some(detection.bit),
        }
    }

    /// The sample that is `age` symbols before the detector's newest.
    #[inline]
    fn whitened(&self, age: u32) -> Point {
        clip(whiten([0, 1, 2].map(|ahead| self.leveller.get(LOOK_AHEAD + age - ahead).centre)), LIMIT)
    }

    /// The edge before the symbol that is `age` before the detector's newest.
    #[inline]
    fn edge(&self, age: u32) -> Point {
        to_point(self.leveller.get(LOOK_AHEAD + age).edge) * 4
    }

    /// What that edge has left, when its symbols have the last two of `phases`; and the swing from one to the other.
    #[inline]
    fn edge_error(&self, age: u32, channel: Point, phases: u32) -> (Point, Point) {
        let (own, last) = (rotate_quarters(channel, phases as u8), rotate_quarters(channel, (phases >> 2) as u8));
        (self.edge(age) - between(own, last), own - last)
    }

    /// A product of two channel-sized points over the signal's power, in Q14. It is small in a fade, so the loops coast.
    #[inline]
    fn normalised(&self, product: i32) -> i32 {
        let scale = self.means.signal.max((self.size >> 4).pow(2) as i32) + self.means.centre / 4;
        product / ((scale >> 14) + 1)
    }

    #[inline]
    fn steer_carrier(&mut self, detection: &Detection, tracker: Bandwidth) {
        // The angle is not weighed by the size, unless that is down in the noise. So of two paths the loop follows the
        // stronger, about which the phase swings evenly.
        let area = mul_conj(detection.best.channel.prediction(), detection.predicted).im;
        let sizes = ((self.size >> 4) * (magnitude(clip(detection.predicted, LIMIT)) >> 4)) as i32;
        let turned = area / (((sizes + self.means.beside.min(self.means.centre) / 2) >> 14) + 1);
        let turned = Phase::from_signed(turned.clamp(-(1 << 14), 1 << 14) * SMALL_ANGLE);
        self.carrier.push(turned, self.tracking, tracker);
        // One jump in phase is not let to pass for fading.
        let wander =
            (area / ((self.size >> 4) as i32 + 1)).clamp(-(1 << 13), 1 << 13).pow(2).min(4 * self.wander + 256);
        smooth(&mut self.wander, wander, 6);
    }

    /// A decision-directed form of Gardner's detector: a late reading moves an edge towards the newer of its symbols.
    #[inline]
    fn steer_clock(&mut self, detection: &Detection, strong: bool) {
        if self.count <= WARM_UP + CLOCK_AGE {
            return;
        }
        let channel = clip(detection.predicted, LIMIT);
        let (error, swing) = self.edge_error(CLOCK_AGE, channel, detection.best.phases >> (2 * CLOCK_AGE));
        let late = self.normalised(mul_conj(error, swing).re).clamp(-(1 << 14), 1 << 14);
        self.sampler.delay(self.clock.push(Phase::from_signed(late * SMALL_TIME), strong));
    }

    /// Measures the symbol that is `delay` old, and `age` symbols from the start. `phases` ends with its own.
    fn fit(&mut self, phases: u32, delay: u32, age: u32) -> SymbolFit {
        let phase = phases as u8 & 3;
        let shift = phase.wrapping_sub((phases >> 2) as u8) & 3;
        let (sample, channel, tracker) = (self.whitened(delay), clip(self.bank.prediction(), LIMIT), self.bank.best());
        let seen = implied_channel(sample, shift, phase);
        self.bank.push(seen, self.narrowest(age));

        let across = distance(seen, channel, magnitude(seen) / 2);
        let beside = self.leveller.gain().apply(self.sampler.beside());
        let edge = self.edge(delay) - between(rotate_quarters(seen, phase), self.last_point);
        let own = Residuals {
            signal: power(channel),
            centre: (power(seen - channel) >> 4) * weight(shift),
            across: (across.pow(2) >> 4) * weight(shift),
            edge: power(edge),
            edge_across: distance(rotate_quarters(edge, phase.wrapping_neg()), channel, 0).pow(2),
            swing: (power(channel) - self.means.signal).abs(),
            beside: power(beside),
            beside_across: distance(beside, channel, 0).pow(2),
        };
        self.last_point = rotate_quarters(seen, phase);
        let fit = SymbolFit {
            phase,
            shift,
            sample,
            channel,
            seen,
            tracker,
            error: own.centre,
            across: own.across,
            sideways: across,
            off_tune: self.off_tune(delay, shift),
            is_qpsk: self.keying.is_qpsk(),
            level_jumped: self.leveller.has_jumped(LOOK_AHEAD + delay, AFTER_A_JUMP),
            means: self.means,
        };
        self.learn(&own, age);
        fit
    }

    /// Adds one symbol's powers to the means, and steers the AGC by them.
    fn learn(&mut self, own: &Residuals, age: u32) {
        self.means.push(own, age);
        if self.confirmed || age < 32 || own.signal > self.means.signal {
            smooth(&mut self.means.signal, own.signal, 6);
        }
        if self.confirmed || self.means.signal > NOMINAL_POWER {
            self.leveller.steer(self.means.signal);
        }
    }

    /// See [`SymbolFit::off_tune`].
    #[inline]
    fn off_tune(&self, age: u32, shift: u8) -> i32 {
        let centre = |age: u32| to_point(self.leveller.get(LOOK_AHEAD + age).centre) * 4;
        let turned = mul_conj(self.edge(age), centre(age + 1)) / 2 + mul_conj(centre(age), self.edge(age)) / 2;
        // A shift of a quarter turn is an eighth in each half.
        match shift {
            1 => (turned.im - turned.re) / 4 * 3,
            3 => (turned.im + turned.re) / 4 * 3,
            _ => turned.im,
        }
    }

    /// The power of the channel, or its mean if that is less.
    #[inline]
    fn signal(&self) -> i32 {
        ((self.size >> 4).pow(2) as i32).min(self.means.signal)
    }

    /// Whether the noise is far under the signal, however badly that fits.
    #[inline]
    fn is_quiet(&self) -> bool {
        self.means.beside * i32::from(STRONG) < self.signal()
    }

    /// Whether the signal can afford differential detection, which rides through any mishap.
    #[inline]
    fn is_strong(&self, age: u32) -> bool {
        let margin = if self.is_quiet() { STRONG_IF_QUIET } else { STRONG };
        let is_clean = self.keying == Keying::Bpsk
            && self.means.edge * 5 < self.means.centre
            && self.means.beside * 5 < self.means.centre;
        age > SETTLING[0].0 && (is_clean || self.bank.is_widest_error_under(self.signal(), margin))
    }

    #[inline]
    fn is_fading(&self) -> bool {
        self.means.swing > self.means.signal / 16 * FADING_SIXTEENTHS
    }

    /// The tracker that the survivors use.
    #[inline]
    fn bandwidth(&self, is_strong: bool) -> Bandwidth {
        if is_strong && self.tracking != Tracking::Doppler {
            // Where a fade passes near zero the phase turns over, which only a tracker with a slope foresees.
            let may_turn_over = self.keying == Keying::Bpsk && self.is_fading();
            Some(self.bank.best())
                .filter(|&best| may_turn_over && best >= NARROWEST_IF_STRONG)
                .unwrap_or(Bandwidth::WIDEST)
        } else if self.means.beside.min(self.means.centre) > self.means.signal / WEAK {
            self.bank.best().min(WIDEST_IF_WEAK)
        } else {
            self.bank.best()
        }
    }

    /// The tracker whose pace the carrier loop keeps.
    #[inline]
    fn pace(&self, is_strong: bool, age: u32) -> Bandwidth {
        let is_young = age < PULLED_IN;
        let is_fading = self.is_fading();
        let is_sure = self.keying == Keying::Bpsk || self.bank.is_widest_error_under(self.signal(), SURE_OF_QPSK);
        if is_strong && is_sure && (is_young || !is_fading) {
            Bandwidth::WIDEST
        } else if (is_young || is_fading) && self.tracking != Tracking::Doppler {
            Bandwidth::step(self.bank.best().index().saturating_sub(FADING_STEPS))
        } else {
            self.bank.best()
        }
    }

    /// The narrowest tracker that may be used, `age` symbols from the start.
    fn narrowest(&self, age: u32) -> Bandwidth {
        let settling = SETTLING.iter().find(|&&(until, _)| age < until).map_or(0, |&(_, step)| step);
        if self.tracking != Tracking::Doppler {
            return Bandwidth::step(settling);
        }
        // A satellite's drift can change at any time, so it is followed as fast as its strength allows. It is followed
        // fast at first too, when errors of tracking would pass for noise.
        let clear = [3, 6, 10].into_iter().filter(|&snr| self.means.signal > self.means.centre * snr).count();
        Bandwidth::step(2 + if settling > 0 { clear.max(2) } else { clear })
    }
}

/// How far a point is from the line of the channel, by the area that the two span. Its square is a [`power`].
/// A channel that is smaller than `least` has too uncertain a line, and gives less.
fn distance(point: Point, channel: Point, least: u32) -> i32 {
    let size = (magnitude(channel).max(least) >> 4) as i32 + 1;
    (mul_conj(point, channel).im / size).clamp(-(1 << 13), 1 << 13)
}

/// What the matched filter gives halfway between two symbols: 2/3 of each.
#[inline]
fn between(one: Point, other: Point) -> Point {
    round_shift((one + other) * ((2 << 10) / 3 + 1), 10)
}
