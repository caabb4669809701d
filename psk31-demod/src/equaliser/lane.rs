//! One carrier's part of the equaliser: from its samples to a clean point for each symbol.

use super::Phases;
use super::arithmetic::{energy, follow, share};
use super::blind::Blind;
use super::kalman::Covariance;
use super::prior::Prior;
use super::profile::Profile;
use super::response::{Motion, Ray, Response, Sizes, TAPS};
use super::search::{self, SPAN, Search, Survivor};
use super::sounder::{Sounder, Sounding};
use super::waveform::{Pair, REVERSAL};
use crate::BAUD;
use psk31_dsp::Frequency;
use psk31_dsp::fixed::{Point, ZERO};

/// The latest tap at which the search can start.
const LAST_START: usize = TAPS - SPAN;

/// Samples, at two a symbol, from the newest to the centre of the symbol that the sounder is given.
const SOUNDER_AGE: usize = LAST_START + 2 * search::DELAY;

/// Samples from the newest to the first tap of the newest clean point.
pub(super) const LAG: usize = SOUNDER_AGE + TAPS;

/// Symbols after a start in which nothing is taken for a sign that it was a bad one.
const YOUNG: u32 = 16;

/// Half the baud rate off tune, inverted bits fit as well, through a path that seems to pass only one side. A lock is refused
/// if the middle of the path's spectrum is this far out.
const OFF_TUNE: Frequency = BAUD.times_ratio(7, 20);

/// See [`Lane::is_strained`]: so many times the noise.
const STRAINED: i64 = 5;

/// The noise follows the errors down over 2 to the first power symbols, and up over 2 to the second.
const NOISE_FALL_BITS: u32 = 4;
const NOISE_RISE_BITS: u32 = 8;

/// A rise in power by this factor is a new signal.
const RISE: i64 = 6;

/// The [ripple](Blind::ripple) that clearly shows echoes in 8PSK: 5%. A clean signal can have over half of that for a
/// while, so a fainter one counts only once in so many symbols.
const CLEAR_RIPPLE: i64 = (1 << 16) / 20;
const FAINT_INTERVAL: u32 = 12;

/// A path has no more than one part in so many of its energy outside the search's taps.
const STRAY: i64 = 32;

/// Symbols for which a carrier's path has to fit the first one's better a symbol away, before it is moved there.
const MISPLACED_SYMBOLS: u8 = 24;

/// What all carriers have in common.
#[derive(Clone, Debug)]
pub(super) struct Common {
    pub(super) phases: Phases,
    pub(super) carriers: usize,
    pub(super) prior: Prior,
    /// That of the sounders. One run of text is much like another, so they all use the first carrier's.
    pub(super) covariance: Covariance<TAPS>,
    pub(super) profile: Profile,
    /// The response of the first carrier that is locked in this symbol.
    pub(super) leader: Option<Sizes>,
}

impl Common {
    pub(super) const BLANK: Self = Self {
        phases: Phases::Two,
        carriers: 0,
        prior: Prior::BLANK,
        covariance: Covariance::BLANK,
        profile: Profile::BLANK,
        leader: None,
    };
}

#[derive(Clone, Debug)]
pub(super) struct Lane {
    /// Newest first.
    samples: [Point; SOUNDER_AGE + 2],
    pub(super) blind: Blind,
    search: Search,
    sounder: Sounder,
    /// What the path leaves unexplained when all is well.
    noise: i64,
    /// Symbols since the start, and since it was last locked.
    age: u32,
    unlocked: u32,
    /// Symbols until the search's decisions are from after its start.
    warming: u8,
    /// Counts towards [`MISPLACED_SYMBOLS`].
    misplaced: u8,
}

/// What comes of one symbol.
pub(super) struct Step {
    /// The symbol without the echoes of the others.
    pub(super) point: Point,
    /// How the path has moved, if the lane is locked.
    pub(super) motion: Option<Motion>,
}

impl Lane {
    pub(super) const BLANK: Self = Self {
        samples: [ZERO; SOUNDER_AGE + 2],
        blind: Blind::BLANK,
        search: Search::BLANK,
        sounder: Sounder::BLANK,
        noise: 0,
        age: 0,
        unlocked: 0,
        warming: 0,
        misplaced: 0,
    };

    pub(super) fn push(&mut self, sample: Point) {
        self.samples.copy_within(..SOUNDER_AGE + 1, 1);
        self.samples[0] = sample;
    }

    fn pair(&self, age: usize) -> Pair {
        Pair { centre: self.samples[age], edge: self.samples[age + 1] }
    }

    /// Starts from one ray of the present size, as near to this `tap` as the search can have it.
    pub(super) fn restart(&mut self, survivors: &mut [Survivor], prior: &Prior, tap: usize) {
        let start = tap.clamp(1, LAST_START) - 1;
        self.search.restart(survivors, prior, start, self.samples[1 + LAST_START - start]);
        self.sounder = Sounder::BLANK;
        self.sounder.power = self.blind.power;
        self.age = 0;
        self.unlocked = 1;
        self.warming = search::DELAY as u8;
    }

    /// Whether it has been without a lock for so many symbols.
    pub(super) fn is_stuck(&self, patience: u32) -> bool {
        self.unlocked >= patience
    }

    /// Whether the path leaves far more unexplained than it used to, so that the frequency may be wrong. A fade does not do that.
    pub(super) fn is_strained(&self) -> bool {
        self.sounder.error / STRAINED > self.noise && self.sounder.error > self.sounder.power / 16
    }

    /// Whether the samples are idle, and the search makes something else of them.
    pub(super) fn misreads_idle(&self, survivors: &[Survivor]) -> bool {
        let symbols = self.search.symbols(survivors);
        let misread = (2..8).filter(|&age| symbols.shift(age) != REVERSAL).count();
        self.age > YOUNG && self.blind.is_idle() && misread > 2
    }

    /// Whether a fresh start promises more than going on does.
    pub(super) fn is_astray(&self, survivors: &[Survivor]) -> bool {
        let has_risen = self.age > YOUNG && self.unlocked > 0 && self.blind.power / RISE > self.sounder.power;
        has_risen || self.misreads_idle(survivors)
    }

    /// Moves on by one symbol, after two samples.
    pub(super) fn step(&mut self, survivors: &mut [Survivor], common: &mut Common, is_first: bool) -> Step {
        let limits = common.phases.limits();
        self.age = self.age.saturating_add(1);
        self.blind.push(self.pair(0), self.pair(2));
        let samples = self.pair(LAST_START - self.search.start());
        let phase = self.search.push(survivors, samples, common.phases);
        self.search.learn(survivors, samples, &common.prior);
        if self.warming > 0 {
            self.warming -= 1;
            self.sounder.skip(phase, self.pair(SOUNDER_AGE));
            self.sounder.error = self.sounder.power / 64 * limits.unlock;
            return Step { point: ZERO, motion: None };
        }

        let sounding =
            self.sounder.push(phase, self.pair(SOUNDER_AGE), &mut common.covariance, &common.prior, is_first);
        let point = self.sounder.clean(&sounding.response);
        let most = if self.unlocked == 0 { limits.unlock } else { limits.lock };
        let is_locked =
            self.sounder.error < self.sounder.power / 64 * most && sounding.response.middle().abs() < OFF_TUNE;
        self.unlocked = if is_locked { 0 } else { self.unlocked.saturating_add(1) };
        if is_locked {
            self.learn(survivors, &sounding, common);
        }
        Step { point, motion: is_locked.then_some(sounding.motion) }
    }

    fn learn(&mut self, survivors: &mut [Survivor], sounding: &Sounding, common: &mut Common) {
        let error = self.sounder.error.min(2 * self.noise);
        let bits = if error < self.noise { NOISE_FALL_BITS } else { NOISE_RISE_BITS };
        follow(&mut self.noise, error, bits);
        if self.noise == 0 {
            self.noise = self.sounder.error;
        }
        common.prior.adapt(sounding.lag / common.carriers as i32, common.phases.limits().fastest);
        if self.is_text() {
            common.prior.learn(&self.sounder.path);
        }
        self.reach_first_ray(survivors, &sounding.response);
        // A ray has the same size on every carrier, so the others go by the first. That one is never moved: a code loses as
        // much from the move back as it did from the slip.
        let sizes = sounding.response.sizes();
        if let Some(leader) = &common.leader {
            if self.is_text() {
                self.align(survivors, &sizes, leader);
            }
        } else {
            common.profile.push(&sounding.response);
            common.leader = Some(sizes);
        }
    }

    /// Whether the symbols show all of the path, which idle, a preamble and a tone do not.
    pub(super) fn is_text(&self) -> bool {
        self.sounder.is_varied() && !self.blind.is_narrow()
    }

    /// The strongest ray, and whether that has echoes which stand over the noise, unless there is no telling. The equaliser
    /// may know that it `is_on_tune`.
    pub(super) fn survey(&self, phases: Phases, is_on_tune: bool) -> (Ray, Option<bool>) {
        let (response, limits) = (Response::of(&self.sounder.path.taps), phases.limits());
        let (ray, all) = (response.strongest_ray(), response.energy());
        let is_clear = self.unlocked == 0 && self.sounder.error < self.sounder.power / 64 * limits.lock;
        let has_echoes = all - ray.energy > (all / limits.echo).max(self.sounder.error);
        // On the next frequency at which the shifts fit, one ray looks like a path that leans to one side.
        let is_centred = is_on_tune || response.middle().abs() < limits.centred;
        // A tone on the signal can be explained by taps all over the window.
        let within: i64 = response.0[self.search.start()..][..SPAN].iter().map(|&at| energy(at)).sum();
        let is_echo = is_clear && has_echoes && all - within < all / STRAY;
        // Wrong symbols of 8PSK can fit a clean signal through a wrong path, so the samples themselves must show the echoes.
        let least = if self.age.is_multiple_of(FAINT_INTERVAL) { (1 << 16) / limits.echo } else { CLEAR_RIPPLE };
        let least_ripple = (2 * share(self.noise, self.sounder.power)).max(least);
        let is_borne_out = phases != Phases::Eight || self.blind.ripple() > least_ripple;
        (ray, (!is_echo || (self.is_text() && is_centred && is_borne_out)).then_some(is_echo))
    }

    /// Keeps the search's first tap where what comes before it is lost in the noise.
    fn reach_first_ray(&mut self, survivors: &mut [Survivor], response: &Response) {
        let ignored = |start: usize| response.0[..start].iter().map(|&at| energy(at)).sum::<i64>();
        let bearable = self.sounder.error / 4 + self.sounder.power / 1024;
        let (start, taps) = (self.search.start(), &self.sounder.path.taps);
        if ignored(start) > bearable {
            self.search.reach_earlier(survivors, taps[start - 1]);
        } else if start < LAST_START && ignored(start + 1) < bearable / 2 {
            self.search.reach_later(survivors, taps[start + SPAN]);
        }
    }

    /// A path that is a symbol later explains the same samples with every symbol one earlier. After a deep fade the search can
    /// settle on either, and the carriers have to agree.
    fn align(&mut self, survivors: &mut [Survivor], sizes: &Sizes, model: &Sizes) {
        let fits = [-4, -2, 2, 4].map(|later| (sizes.fit(model, later), later));
        let (fit, later) = fits.into_iter().max().unwrap_or_default();
        self.misplaced = if fit / 4 * 3 > sizes.fit(model, 0) { self.misplaced + 1 } else { 0 };
        if self.misplaced < MISPLACED_SYMBOLS {
            return;
        }
        self.misplaced = 0;
        if let Some(start) = self.search.start().checked_add_signed(later).filter(|&start| start <= LAST_START) {
            self.search.jump_to(survivors, start);
            self.sounder.path.shift(later);
        }
    }
}
