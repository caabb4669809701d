//! Signal presence: how much each symbol says that somebody is sending PSK, and the sum that decides.

use crate::SymbolFit;
use crate::activity::Observer;

/// A log-likelihood ratio (LLR) for a signal against none, in 16ths of a natural logarithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Evidence(pub i16);

impl Evidence {
    /// So many natural logarithms.
    pub const fn nats(count: i8) -> Self {
        Self(count as i16 * 16)
    }
}

/// A cumulative sum (CUSUM) of evidence, kept between empty and full (E. S. Page, 1954).
///
/// When it is full, there has been a signal since it was last empty. When it is empty, there has been none since it was
/// last full. So it finds both ends of an over after the event, and bytes that are held until then lose neither.
///
/// ```
/// use psk31_demod::{Cusum, Evidence};
///
/// let mut sum = Cusum::new(Evidence::nats(10), Evidence::nats(0));
/// (0..5).for_each(|_| sum.push(Evidence::nats(2)));
/// assert!(sum.is_full());
/// sum.push(Evidence::nats(-5));
/// assert_eq!(sum.sixteenths(), 8);
/// ```
#[derive(Clone, Debug)]
pub struct Cusum {
    sum: i16,
    full: i16,
}

impl Cusum {
    /// A sum that starts at `first`. A higher `full` lets less noise through, and delays the first character.
    pub const fn new(full: Evidence, first: Evidence) -> Self {
        Self { sum: first.0, full: full.0 }
    }

    /// Adds one symbol's evidence.
    #[inline]
    pub fn push(&mut self, evidence: Evidence) {
        self.sum = self.sum.saturating_add(evidence.0).min(self.full).max(0);
    }

    /// The evidence that it holds.
    pub const fn sum(&self) -> Evidence {
        Evidence(self.sum)
    }

    /// Whether it is at the top.
    pub const fn is_full(&self) -> bool {
        self.sum >= self.full
    }

    /// Whether it is at zero.
    pub const fn is_empty(&self) -> bool {
        self.sum <= 0
    }

    /// How full it is, from 0 to 16, rounded down.
    #[inline]
    pub fn sixteenths(&self) -> u8 {
        (i32::from(self.sum) * 16 / i32::from(self.full.max(1))).clamp(0, 16) as u8
    }
}

/// Weighs each [`SymbolFit`] as one [`Evidence`], for a squelch that is a plain [`Cusum`].
///
/// That is how well the symbol fits, unless it looks more like an impostor. The receivers use the
/// [`ActivityModel`](crate::activity::ActivityModel) instead, which loses less text.
///
/// ```
/// use psk31_demod::{Candidate, Demodulator, Evidence, Keying, Position, Presence, mlse::Trellis};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut demodulator, mut presence) = (Demodulator::new(Trellis::<4>::new()), Presence::new());
/// demodulator.configure(Keying::Bpsk);
/// demodulator.start(&Candidate::on_tune(Position::START, 20_000));
/// let idle = (0..400).map(|index| Complex::new(Phase::from_ratio(index, 8).cos().into(), 0));
/// let fits = idle.filter_map(|sample| demodulator.push(sample)?.fit);
/// assert_eq!(fits.map(|fit| presence.weigh(&fit, false)).last(), Some(Evidence::nats(2)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Presence {
    observer: Observer,
    /// Whether the signal was proven at the last symbol, or before a mishap.
    was_proven: bool,
    is_centred: bool,
}

impl Presence {
    /// For a new candidate.
    pub const fn new() -> Self {
        Self { observer: Observer::new(0), was_proven: false, is_centred: false }
    }

    /// For the same signal, found again after a mishap. Its mode is no longer in doubt if it was not before.
    #[must_use]
    pub const fn resumed(&self) -> Self {
        Self { was_proven: self.was_proven, ..Self::new() }
    }

    /// Says whether an acquirer has just found the middle of the spectrum here. If that leans to one side all the same, it
    /// is put down to an echo until the signal is proven.
    #[must_use]
    pub const fn centred(self, is_centred: bool) -> Self {
        Self { is_centred, ..self }
    }

    /// The evidence of one more symbol. A signal that has been `proven` gets the benefit of more doubt.
    pub fn weigh(&mut self, fit: &SymbolFit, proven: bool) -> Evidence {
        let seen = self.observer.observe(fit);
        self.was_proven |= proven;
        self.is_centred &= !proven;
        let traits = [(seen.tone, proven), (seen.off_tune, self.is_centred), (seen.other_mode, self.was_proven)];
        let worst = traits.into_iter().filter_map(|(evidence, is_excused)| (!is_excused).then_some(evidence)).max();
        worst.filter(|worst| worst.0 > 0).map_or(seen.fit, |worst| seen.fit.min(Evidence(-worst.0)))
    }
}
