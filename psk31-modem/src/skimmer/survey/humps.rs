//! The humps in the mean spectrum that may be PSK on one carrier.

use super::DECIBEL;
use crate::skimmer::store::layout::Layout;
use psk31_demod::SymbolRate;

/// How far a hump must stand over the lower of its feet. Less sends more noise to be probed. A signal at -12 dB has 8.
const CONTRAST: i32 = 13 * DECIBEL / 2;

/// The same for a deep search. A signal at -16 dB has 5.
const FAINT_CONTRAST: i32 = 4 * DECIBEL;

/// From this on, the default receiver does as well as the deep one at finding it.
const CLEAR_CONTRAST: i32 = 9 * DECIBEL;

/// How far a hump's shoulders may be under its top. Text has 5; a narrower mode or a carrier has more.
const DROOP: i32 = 10 * DECIBEL;

/// How far it must have fallen on both sides, at 2/3 of the baud rate. Strong text has 10.
const FALL: i32 = 3 * DECIBEL;

/// How far both tones of idle must stand over what is beside them.
const TONES: i32 = 6 * DECIBEL;

/// How far any part of the top may be from its mean. More is a narrower signal, or several.
const RIPPLE: i32 = 5 * DECIBEL;

/// A hump this far under a near one may be its splatter.
const SPLATTER: i32 = 36 * DECIBEL;

/// Bins from the peak of a tone to where the window's main lobe has surely ended.
const LOBE: usize = 3;

/// Looks for the humps of one baud rate.
pub(crate) struct Humps<'a> {
    means: &'a [i16],
    /// The baud rate, in 16ths of a bin.
    width: i32,
    contrast: i32,
}

impl<'a> Humps<'a> {
    pub(crate) fn new(layout: &Layout, means: &'a [i16], baud: SymbolRate) -> Self {
        Self {
            means,
            width: layout.bins_in((16_000 * baud.symbols() / baud.seconds()) as i32),
            contrast: if layout.deep { FAINT_CONTRAST } else { CONTRAST },
        }
    }

    /// The same in a copy of the spectrum in which each bin is the lowest within the width of a steady tone.
    pub(crate) fn without_lines(layout: &Layout, means: &[i16], baud: SymbolRate, copy: &'a mut [i16]) -> Self {
        copy.copy_from_slice(means);
        for from in 0..2 * LOBE - 1 {
            copy[LOBE - 1..].iter_mut().zip(&means[from..]).for_each(|(least, &level)| *least = level.min(*least));
        }
        Self::new(layout, copy, baud)
    }

    /// Bins in so many hundredths of the baud rate.
    #[inline]
    fn span(&self, hundredths: i32) -> i32 {
        (self.width * hundredths + 800) / 1600
    }

    /// Bins between the places that are worth a look.
    pub(crate) fn stride(&self) -> usize {
        self.span(12).max(1) as usize
    }

    #[inline(always)]
    fn levels(&self, bin: i32, from: i32, to: i32) -> &[i16] {
        let last = self.means.len() as i32 - 1;
        &self.means[(bin + self.span(from)).clamp(0, last) as usize..=(bin + self.span(to)).clamp(0, last) as usize]
    }

    #[inline(always)]
    fn mean(&self, bin: i32, from: i32, to: i32) -> i32 {
        let levels = self.levels(bin, from, to);
        levels.iter().map(|&level| i32::from(level)).sum::<i32>() / levels.len() as i32
    }

    #[inline(always)]
    fn highest(&self, bin: i32, from: i32, to: i32) -> i32 {
        self.levels(bin, from, to).iter().fold(0, |most, &level| level.max(most)).into()
    }

    /// Whether anything here stands out enough for a hump. It is quick, and false for most of an empty band.
    pub(crate) fn stands_out(&self, bin: i32) -> bool {
        let least_foot = self.highest(bin, -56, 56) - self.contrast - DECIBEL;
        [self.levels(bin, 72, 110), self.levels(bin, -110, -72)]
            .iter()
            .any(|foot| foot.iter().map(|&level| i32::from(level)).sum::<i32>() < least_foot * foot.len() as i32)
    }

    /// Whether text or idle seems to be centred here.
    pub(crate) fn is_at(&self, bin: i32) -> bool {
        self.is_own(bin, self.text_at(bin).or_else(|| self.idle_at(bin)).or_else(|| self.under_a_tone(bin)))
    }

    /// Whether text surely is, which is asked before a costly trial. It falls away on both sides, as a wider signal
    /// does not.
    pub(crate) fn is_text_at(&self, bin: i32) -> bool {
        let falls = |&top: &i32| top > self.mean(bin, 55, 75).max(self.mean(bin, -75, -55)) + FALL;
        self.is_own(bin, self.text_at(bin).filter(falls))
    }

    /// Whether the hump here is so low that it may take the deep receiver to copy it.
    pub(crate) fn is_faint(&self, bin: i32) -> bool {
        self.mean(bin, -30, 30) < self.mean(bin, 85, 110).min(self.mean(bin, -110, -85)) + CLEAR_CONTRAST
    }

    /// Whether the hump here has the `loudest` level of the whole spectrum in it.
    pub(crate) fn is_loudest(&self, bin: i32, loudest: i16) -> bool {
        self.highest(bin, -60, 60) >= loudest.into()
    }

    /// Whether there is a steady tone within reach, by the same spectrum [without lines](Self::without_lines).
    pub(crate) fn has_line_near(&self, bin: i32, unlined: &Self) -> bool {
        let mut pairs = self.levels(bin, -120, 120).iter().zip(unlined.levels(bin, -120, 120));
        pairs.any(|(&with, &without)| i32::from(with - without) > 2 * TONES)
    }

    /// Whether there is a `top`, and it is more than a neighbour's splatter.
    fn is_own(&self, bin: i32, top: Option<i32>) -> bool {
        top.is_some_and(|top| top + SPLATTER > self.highest(bin, -300, 300))
    }

    /// Whether it is idle that seems to be.
    pub(crate) fn is_idle_at(&self, bin: i32) -> bool {
        self.is_own(bin, self.idle_at(bin))
    }

    /// The level of idle's two tones. A short over is little else.
    fn idle_at(&self, bin: i32) -> Option<i32> {
        let tone = |from: i32, to: i32, beside: [i32; 2]| {
            let level = self.highest(bin, from, to);
            // The highest of many bins of noise stands well over their mean.
            let is_clear = |from: i32| {
                level > self.mean(bin, from, from + 16) + TONES
                    && level > self.highest(bin, from, from + 16) + TONES / 2
            };
            let place = || self.levels(bin, from, to).iter().position(|&own| i32::from(own) == level);
            beside.into_iter().all(is_clear).then(place)?.map(|place| (level, self.span(from) + place as i32))
        };
        let ((low, low_bin), (high, high_bin)) = (tone(-56, -44, [-88, -34])?, tone(44, 56, [72, 18])?);
        let is_a_baud_apart = (high_bin - low_bin - self.span(100)).abs() <= 1 + self.span(1);
        // An overdriven preamble has a whole row of such tones, which fall away from its own two.
        let is_splatter = self.highest(bin, -154, -146) > low + DECIBEL || self.highest(bin, 146, 154) > high + DECIBEL;
        (is_a_baud_apart && !is_splatter && (low - high).abs() < 2 * RIPPLE).then_some(low.min(high))
    }

    /// The level of a hump that has a steady tone on it. A tone only adds power, so the hump shows in the lowest level.
    fn under_a_tone(&self, bin: i32) -> Option<i32> {
        let lowest = i32::from(*self.levels(bin, -45, 45).iter().min()?);
        if lowest < self.mean(bin, 85, 110).min(self.mean(bin, -110, -85)) + CONTRAST {
            return None;
        }
        let near = self.levels(bin, -80, 80);
        let (place, &peak) = near.iter().enumerate().max_by_key(|&(_, level)| level)?;
        let place = (bin + self.span(-80)).max(0) as usize + place;
        let is_clear_at = |place: usize| self.means.get(place).is_some_and(|&level| i32::from(peak - level) > TONES);
        (is_clear_at(place.wrapping_sub(LOBE)) && is_clear_at(place + LOBE)).then_some(lowest)
    }

    /// The level of the hump that text makes.
    fn text_at(&self, bin: i32) -> Option<i32> {
        let lower_side = |from: i32, to: i32| self.mean(bin, from, to).min(self.mean(bin, -to, -from));
        let (top, foot) = (self.mean(bin, -30, 30), lower_side(85, 110));
        if top < foot + self.contrast {
            return None;
        }
        let (shoulder, body) = (lower_side(35, 55), |away: i32| self.mean(bin + away * self.stride() as i32, -55, 55));
        let parts = [-30, -18, -6, 6, 18].map(|from| self.mean(bin, from, from + 12));
        let fits = parts.iter().all(|part| (part - top).abs() < RIPPLE)
            && shoulder > (top - DROOP).max(foot + DECIBEL)
            && (1..=3).all(|away| body(0) > body(-away) && body(0) >= body(away));
        fits.then_some(top)
    }
}
