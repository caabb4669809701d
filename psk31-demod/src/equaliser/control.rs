//! The equaliser's work in each symbol: it steps the lanes, steers the frequency and the clock, starts afresh when it is
//! lost, and engages when there are echoes.

use super::arithmetic::{angle, count_on, follow, share};
use super::lane::{Common, Lane};
use super::profile::Profile;
use super::response::{HOME, Motion};
use super::search::{MOST_SURVIVORS, Survivor};
use super::{Carrier, DELAY_BITS, Equaliser, Phases, State};
use crate::multi::carrier_finder;
use psk31_dsp::Phase;
use psk31_dsp::long::Long;

/// Symbols of echoes, less those without, from which it takes over. Fewer let a mishap pass for an echo.
const ECHOES: u32 = 16;

/// Symbols for which the path has to fit badly before the frequency is looked for.
const LOOK_INTERVAL: u32 = 24;

/// Symbols from a lock until the points that it gives reach the output.
const RESUMING: u32 = 20;

/// Symbols of idle or bare carrier that may be the end of an over.
const POSTAMBLE: u8 = 48;

/// The means of the path's motion are over 2 to this power symbols.
const MOTION_BITS: u32 = 5;

/// Symbols of lock after which the delay of the ray is to be trusted.
const RAY_KNOWN: u32 = 16;

/// The time constants of the loops that need no decisions, in symbols.
const IDLE_TUNING: i32 = 32;
const IDLE_TIMING: i64 = 16;
const TEXT_TIMING: i64 = 48;

/// The time constant of the frequency while it is locked is half the time for which it has been, within these.
const FASTEST_TUNING: u32 = 48;
const SLOWEST_TUNING: u32 = 256;

/// An angle of 2^-16 radians.
const SMALL_ANGLE: i32 = 10_430;

impl<const CARRIERS: usize, const SURVIVORS: usize> Equaliser<CARRIERS, SURVIVORS> {
    /// Each carrier with its survivors, and what they have in common.
    fn parts(&mut self) -> (impl Iterator<Item = (&mut Carrier, &mut [Survivor])>, &mut Common) {
        let each = (SURVIVORS / self.common.carriers).min(MOST_SURVIVORS);
        let carriers = self.carriers[..self.common.carriers].iter_mut();
        (carriers.zip(self.survivors.chunks_exact_mut(each)), &mut self.common)
    }

    fn lanes(&self) -> impl Iterator<Item = &Lane> {
        self.carriers[..self.common.carriers].iter().map(|carrier| &carrier.lane)
    }

    /// The work of one symbol.
    pub(super) fn step(&mut self) {
        self.work();
        // The sentry takes several carriers for noise, and an echo that is too faint to move it is enough to spoil 8PSK.
        let is_empty = self.unlocked > 0 && !self.sentry.hears_a_signal();
        let is_clean = self.unlocked == 0 && !self.tuner.hears_idle() && self.common.phases != Phases::Eight;
        self.sentry
            .note(self.state == State::Watching { echoes: 0 } && self.common.carriers == 1 && (is_empty || is_clean));
    }

    /// Starts on whatever is there now, with what the demodulator has learnt of its frequency.
    pub(super) fn wake(&mut self) {
        self.last_profile = self.delay_profile();
        self.tuner.take_suggestion();
        self.restart(self.unlocked == 0);
    }

    fn work(&mut self) {
        let is_idle = self.lanes().all(|lane| lane.blind.is_idle());
        self.tuner.note(is_idle, self.unlocked == 0, self.waits.trusting);
        self.steer_blindly(is_idle);
        self.look_if_strained();
        self.restart_if_due(is_idle);
        let Some(motion) = self.step_lanes() else {
            self.unlocked = self.unlocked.saturating_add(1);
            // After a postamble there is nothing to bridge, and clean baseband would be made up from the noise.
            if self.unlocked > self.waits.coasting || self.plain_run > POSTAMBLE {
                self.resuming = RESUMING;
            }
            if self.unlocked == self.waits.gone() {
                self.state = State::Watching { echoes: 0 };
            }
            return;
        };
        self.unlocked = 0;
        let is_text = self.lanes().any(Lane::is_text);
        self.plain_run =
            if is_text { self.plain_run.saturating_sub(4) } else { (self.plain_run + 1).min(2 * POSTAMBLE) };
        self.resuming = self.resuming.saturating_sub(1);
        self.locked = count_on(self.locked);
        self.common.prior.refresh();
        self.follow(motion);
        if let State::Watching { echoes } = self.state {
            self.watch(echoes);
        }
    }

    fn steer_blindly(&mut self, is_idle: bool) {
        let is_watching = self.state != State::Engaged;
        if is_idle && (is_watching || self.unlocked > 0) {
            self.tuner.steer(angle(-self.lanes().map(|lane| lane.blind.likeness).sum::<Long>()), IDLE_TUNING);
        }
        if is_watching && (is_idle || self.unlocked > 0) {
            let late = angle(self.lanes().map(|lane| lane.blind.timing).sum());
            self.clock.steer(late, if is_idle { IDLE_TIMING } else { TEXT_TIMING });
        } else {
            self.clock.coast();
        }
    }

    /// The dial may have moved. The square of BPSK shows where to, through most echoes.
    fn look_if_strained(&mut self) {
        let is_doubtful =
            self.state == State::Engaged && self.common.phases == Phases::Two && self.lanes().all(Lane::is_strained);
        self.strained = if is_doubtful { self.strained + 1 } else { 0 };
        if self.strained < LOOK_INTERVAL {
            return;
        }
        self.strained = 0;
        let histories = self.carriers[..self.common.carriers].iter().map(|carrier| &carrier.output.input);
        let found = carrier_finder::of_echoed_bpsk(histories, self.tuner.frequency());
        if self.tuner.consider(found) {
            self.restart_lanes(0);
        }
    }

    fn restart_if_due(&mut self, is_idle: bool) {
        let is_watching = self.state != State::Engaged;
        let patience = self.waits.patience;
        let is_stuck = self.lanes().all(|lane| lane.is_stuck(patience));
        let doubts_frequency = !self.tuner.is_sure() && (is_watching || self.unlocked > self.waits.lost());
        if is_stuck && doubts_frequency && !is_idle {
            self.tuner.take_suggestion();
        }
        let is_astray = |(carrier, survivors): (&mut Carrier, &mut [Survivor])| {
            carrier.lane.is_astray(survivors) || carrier.lane.is_stuck(patience)
        };
        if is_watching && self.parts().0.all(is_astray) {
            self.restart(is_idle && self.locked > 0);
        }
        // A preamble that follows a gap or does not fit is from another station, whose path is its own.
        let follows_a_gap = is_idle && self.resuming > 0;
        let misreads = |(carrier, survivors): (&mut Carrier, &mut [Survivor])| carrier.lane.misreads_idle(survivors);
        if !is_watching && (follows_a_gap || (self.tuner.hears_idle() && self.parts().0.all(misreads))) {
            self.restart(false);
        }
        self.restart_lanes(patience);
    }

    /// Restarts those that have been without a lock for so many symbols, at the delay that the path had.
    fn restart_lanes(&mut self, patience: u32) {
        let (carriers, common) = self.parts();
        for (carrier, survivors) in carriers.filter(|(carrier, _)| carrier.lane.is_stuck(patience)) {
            carrier.lane.restart(survivors, &common.prior, common.profile.first());
            common.covariance.forget(&common.prior, 0);
        }
    }

    /// Forgets the path, except how fast it fades if it `is_same_path`.
    pub(super) fn restart(&mut self, is_same_path: bool) {
        self.state = State::Watching { echoes: 0 };
        self.locked = 0;
        self.clock.forget_rate();
        let (carriers, common) = self.parts();
        common.prior.forget(HOME, is_same_path);
        common.profile = Profile::BLANK;
        common.covariance.forget(&common.prior, 0);
        carriers.for_each(|(carrier, survivors)| carrier.lane.restart(survivors, &common.prior, HOME));
    }

    /// Returns the sum of the motions of those that are locked, if any is.
    fn step_lanes(&mut self) -> Option<Motion> {
        let now = self.clock.before(0);
        let (carriers, common) = self.parts();
        common.leader = None;
        let motions = carriers.enumerate().filter_map(|(index, (carrier, survivors))| {
            let step = carrier.lane.step(survivors, common, index == 0);
            carrier.output.set(now, step.point);
            step.motion
        });
        motions.reduce(|sum, own| sum + own)
    }

    /// Steers the frequency and the clock by how the path has moved. In a fade that counts for little.
    fn follow(&mut self, motion: Motion) {
        follow(&mut self.energy, motion.energy, MOTION_BITS);
        follow(&mut self.moment, motion.moment, MOTION_BITS);
        let energy = self.energy.max(motion.energy);
        let [turned, walked] =
            [motion.turned, motion.walked].map(|part| share(part, energy).clamp(-(1 << 14), 1 << 14));
        let symbols = (self.locked / 2).clamp(FASTEST_TUNING, SLOWEST_TUNING);
        self.tuner.steer(Phase::from_signed(turned as i32 * SMALL_ANGLE), symbols as i32);
        if self.lanes().any(Lane::is_text) {
            self.clock.follow(walked, share(self.moment, self.energy));
        }
    }

    /// Follows the strongest ray, and counts the symbols that have echoes. The carriers take turns.
    fn watch(&mut self, echoes: u32) {
        let lane = &self.carriers[self.locked as usize % self.common.carriers].lane;
        let (ray, has_echoes) = lane.survey(self.common.phases, self.tuner.is_sure());
        self.ray += ((ray.delay << DELAY_BITS) - self.ray) / if self.locked < RAY_KNOWN { 1 } else { 8 };
        let echoes = echoes.saturating_add_signed(has_echoes.map_or(0, |has| if has { 1 } else { -1 }));
        self.state = if echoes > ECHOES { State::Engaged } else { State::Watching { echoes } };
        self.resuming = 0;
    }
}
