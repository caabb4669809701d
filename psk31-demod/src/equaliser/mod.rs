//! The equaliser: it takes the echoes out of baseband.
//!
//! ```text
//!        ┌───────────────────────── delay ───────────────────────────┐
//! in ────┤                                                           ├──► out
//!        └─► tuner ─► sampler ─► search ─► sounder ─► pulse shaping ─┘
//!              ▲         ▲          ▲         │
//!              └───── clock ──── prior ◄──────┘
//! ```
//!
//! This file passes the samples through each carrier's [`Lane`], and chooses between the two outputs.

mod arithmetic;
mod blind;
mod clock;
mod control;
mod kalman;
mod lane;
mod output;
mod path;
mod phases;
mod prior;
mod profile;
mod response;
mod sampler;
mod search;
mod sentry;
mod sounder;
mod tuner;
mod waits;
mod waveform;

pub use phases::Phases;
pub use profile::DelayProfile;

use crate::{SymbolRate, symbols};
use clock::{Clock, SYMBOL};
use lane::{Common, Lane};
use output::{Instant, Output};
use psk31_dsp::Frequency;
use psk31_dsp::fixed::{Point, ZERO, clip};
use response::{HOME, STEPS};
use sampler::Sampler;
use search::{MOST_SURVIVORS, Survivor};
use sentry::Sentry;
use tuner::Tuner;
use waits::Waits;

/// Symbols of lock after which the profile is to be trusted.
const PROFILE_KNOWN: u32 = 64;

/// The delay of the ray is kept with this many more bits than its [`STEPS`].
const DELAY_BITS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Off,
    /// It passes its input on, and counts the symbols that have echoes.
    Watching {
        echoes: u32,
    },
    /// It has seen echoes, and stays so until the signal has gone. The output's timing is then fixed.
    Engaged,
}

#[derive(Clone, Debug)]
struct Carrier {
    sampler: Sampler,
    lane: Lane,
    output: Output,
}

/// An adaptive sequence equaliser for BPSK, QPSK and 8PSK. It goes between a [`FrontEnd`](crate::FrontEnd) and any
/// demodulator.
///
/// It searches for the likeliest symbols through the echoes of a path, which it measures blindly. Until it finds echoes, its
/// output is its input, [`DELAY`](Self::DELAY) samples later. From then on it is the signal as one ray would have brought it,
/// with the energy of all rays and the noise that goes with that. So the demodulator's soft decisions still hold.
///
/// While there is no echo, or no signal, it sleeps for most of the time, and is little more than that delay.
///
/// The rays may be 2.5 symbols apart. It takes 7 KiB, and has room for so many `CARRIERS` of one sender, at 3 KiB each. They share so many
/// `SURVIVORS`, at 1 KiB each, of which a carrier uses up to 16.
///
/// ```
/// use psk31_demod::{Equaliser, Phases, SymbolRate};
/// use psk31_dsp::{Complex, Phase};
///
/// // BPSK from a shift register, and an echo that is a symbol late and as strong.
/// let (mut register, mut points) = (1u32, vec![1]);
/// for _ in 0..1000 {
///     register = register >> 1 ^ (register & 1) * 0xB400;
///     points.push(if register & 1 == 1 { 1 } else { -1 });
/// }
/// let fade = |step: usize| 32_768 - i32::from(Phase::from_ratio(step as i32, 8).cos());
/// let sent = |at: usize| points[at / 4] * (65_536 - fade(at % 4)) + points[at / 4 + 1] * fade(at % 4);
///
/// let mut equaliser: Equaliser = Equaliser::off();
/// assert!(equaliser.start(Phases::Two, SymbolRate::new(500, 1).unwrap(), 1));
/// (4..4000).for_each(|at| _ = equaliser.push(&mut [Complex::new(sent(at), sent(at - 4))]));
/// assert!(equaliser.is_engaged());
/// let profile = equaliser.delay_profile().unwrap();
/// assert!(profile.powers().any(|(half_symbols, power)| half_symbols.abs() == 2 && power > 30_000));
/// ```
#[derive(Clone, Debug)]
pub struct Equaliser<const CARRIERS: usize = 1, const SURVIVORS: usize = MOST_SURVIVORS> {
    state: State,
    common: Common,
    waits: Waits,
    clock: Clock,
    tuner: Tuner,
    sentry: Sentry,
    /// What it had measured when it last fell asleep.
    last_profile: Option<DelayProfile>,
    /// Samples that have gone into the delay, until it is full.
    filled: i32,
    /// The delay of the strongest ray before it was engaged, on which the output is timed.
    ray: i32,
    /// Symbols in which some carrier was locked, since the start, and symbols since the last of those.
    locked: u32,
    unlocked: u32,
    /// Symbols until the points that reach the output are from a lock again.
    resuming: u32,
    /// Symbols of lock that were not text, less four for each that was since.
    plain_run: u8,
    /// Symbols for which the path has fitted badly, since the last look for the frequency.
    strained: u32,
    /// The means of the energy and the moment of its [`Motion`](response::Motion).
    energy: i64,
    moment: i64,
    carriers: [Carrier; CARRIERS],
    survivors: [Survivor; SURVIVORS],
}

impl<const CARRIERS: usize, const SURVIVORS: usize> Equaliser<CARRIERS, SURVIVORS> {
    /// Samples by which the output is behind the input, unless it is off.
    pub const DELAY: i32 = symbols(56);

    const BLANK_CARRIER: Carrier = Carrier { sampler: Sampler::BLANK, lane: Lane::BLANK, output: Output::BLANK };

    /// One that passes its input on at once.
    pub const fn off() -> Self {
        Self {
            state: State::Off,
            common: Common::BLANK,
            waits: Waits::BLANK,
            clock: Clock::BLANK,
            tuner: Tuner::BLANK,
            sentry: Sentry::AWAKE,
            last_profile: None,
            filled: 0,
            ray: 0,
            locked: 0,
            unlocked: 0,
            resuming: 0,
            plain_run: 0,
            strained: 0,
            energy: 0,
            moment: 0,
            carriers: [Self::BLANK_CARRIER; CARRIERS],
            survivors: [Survivor::BLANK; SURVIVORS],
        }
    }

    /// Starts afresh, for so many `carriers` at this symbol `rate`. Returns whether it has room for them. If not, it is off.
    pub fn start(&mut self, phases: Phases, rate: SymbolRate, carriers: usize) -> bool {
        self.stop();
        if (1..=CARRIERS.min(SURVIVORS)).contains(&carriers) {
            self.state = State::Watching { echoes: 0 };
            self.waits = Waits::at(rate, phases);
            self.common.phases = phases;
            self.common.carriers = carriers;
            self.reset();
        }
        self.is_on()
    }

    /// Turns it off. The samples in its delay are dropped.
    pub const fn stop(&mut self) {
        self.state = State::Off;
    }

    /// Forgets the signal and the samples in its delay.
    pub fn reset(&mut self) {
        if self.is_on() {
            self.carriers.fill(Self::BLANK_CARRIER);
            self.clock = Clock::BLANK;
            self.tuner = Tuner::BLANK;
            self.sentry = Sentry::AWAKE;
            self.last_profile = None;
            self.filled = 0;
            self.ray = (HOME as i32 * STEPS) << DELAY_BITS;
            self.unlocked = 1;
            self.energy = 0;
            self.moment = 0;
            self.restart(false);
        }
    }

    /// Whether it has been [started](Self::start).
    pub fn is_on(&self) -> bool {
        self.state != State::Off
    }

    /// Whether it is taking echoes out now.
    pub fn is_engaged(&self) -> bool {
        self.state == State::Engaged && self.resuming == 0
    }

    /// Where the path's power has lately been, while there is a signal that it can follow.
    pub fn delay_profile(&self) -> Option<DelayProfile> {
        let profile = if self.locked >= PROFILE_KNOWN { self.common.profile.reading() } else { self.last_profile };
        profile.filter(|_| self.is_on() && self.unlocked <= self.waits.lost())
    }

    /// The signal's frequency, while it [is engaged](Self::is_engaged).
    pub fn frequency(&self) -> Option<Frequency> {
        self.is_engaged().then(|| self.tuner.frequency())
    }

    /// Whether it has lately heard idle, such as a preamble, and has kept the signal since.
    pub fn has_heard_idle(&self) -> bool {
        self.is_on() && self.tuner.is_sure()
    }

    /// Tells it where a demodulator has the signal. It goes there when it cannot lock. By itself it pulls in from a tenth of
    /// the baud rate in a preamble, and from much less in text.
    pub fn suggest(&mut self, frequency: Frequency) {
        self.tuner.suggest(frequency);
    }

    /// Tells it that the front end has been tuned `higher`, which reaches its input `after` so many samples.
    pub fn retune(&mut self, higher: Frequency, after: u8) {
        self.tuner.retune(higher, after);
    }

    /// Takes one sample of each carrier, at four a symbol, and puts the output in its place. Returns `false` for the first
    /// [`DELAY`](Self::DELAY) rows, which have none.
    pub fn push(&mut self, row: &mut [Point]) -> bool {
        if !self.is_on() {
            return true;
        }
        self.tuner.advance(Self::DELAY);
        if self.sentry.push(row.first().map_or(ZERO, |&sample| clip(sample, 1 << 24))) {
            self.wake();
        }
        let carriers = &mut self.carriers[..self.common.carriers];
        if self.sentry.is_asleep() {
            for (Carrier { output, .. }, sample) in carriers.iter_mut().zip(row) {
                output.push(*sample);
                *sample = output.delayed(Self::DELAY);
            }
            return true;
        }
        for (carrier, &sample) in carriers.iter_mut().zip(row.iter()) {
            carrier.output.push(sample);
            carrier.sampler.push((-self.tuner.input).rotate(clip(sample, 1 << 24)));
        }
        if let Some(tick) = self.clock.advance() {
            let filter = if carriers.len() == 1 { &sampler::WIDE } else { &sampler::NARROW };
            carriers.iter_mut().for_each(|carrier| carrier.lane.push(carrier.sampler.read(filter, tick.past)));
            if tick.is_centre {
                self.step();
            }
        }
        if self.filled < Self::DELAY {
            self.filled += 1;
            return false;
        }
        let (instant, is_engaged) = (self.instant(), self.is_engaged());
        for (Carrier { output, .. }, sample) in self.carriers[..self.common.carriers].iter_mut().zip(row) {
            *sample = if is_engaged { output.clean(instant) } else { output.plain(Self::DELAY, instant) };
        }
        true
    }

    /// Where on the clean baseband the strongest ray had the sample that leaves the delay now.
    fn instant(&self) -> Instant {
        let ray = i64::from(self.ray) * SYMBOL / i64::from((2 * STEPS) << DELAY_BITS);
        let later = lane::LAG as i64 * SYMBOL / 2 - ray;
        let time = self.clock.before(Self::DELAY - sampler::DELAY).wrapping_add_signed(later);
        Instant { time, carrier: self.tuner.output }
    }
}
