//! Measuring one over, and judging it clause by clause.

use super::audio::{Recording, STEPS, Tuning};
use super::bits::Reading;
use super::finding::{Finding, TOO_NOISY, Verdict};
use super::shape::{Ratio, Reversal, Width};
use super::symbols::{Line, Smoothed, Symbol, on_air, unevenness};
use crate::math::{Point, decibels, quantile, size_of_point};
use crate::{Clause, Mode, standard};
use alloc::vec::Vec;
use core::ops::Range;

// The standard gives no tolerances. These are ours.

/// A sound card's clock is within 0.1%, and a poor one's within 0.7%.
pub(super) const RATE_TOLERANCE: f64 = 0.01;

/// The most distortion of a reversal. Operators take an IMD of -20 dB for poor, and -30 for good.
const MOST_DISTORTION_DB: f64 = -24.0;

/// How much wider than the standard's 60 Hz a signal may be.
const WIDTH_TOLERANCE: f64 = 0.15;

/// The shortest preamble and postamble: half of the usual 32 symbols.
const FEWEST_FRAMING_SYMBOLS: usize = 16;

/// An over has at least so many symbols, and so many reversals.
const FEWEST_SYMBOLS: usize = 24;
const FEWEST_REVERSALS: usize = 4;

/// The power of a symbol that is in no fade, over the median.
const USUAL_POWERS: Range<f64> = 0.25..4.0;

/// Static is wide, so it raises the power of the whole recording by at least this factor.
const CRASH: f64 = 3.0;

/// The bits are trusted if the shifts leave less than this mean squared error: a symbol's SNR is then 12 dB.
const CLEAR_ERROR: f64 = 0.06;

/// One shift is sure if it leaves less than this, which is 22 degrees.
const SURE_ERROR: f64 = 0.15;

/// The envelope is judged unless one tone of idle is 6 dB under the other.
const MOST_TILT: f64 = 1.0 / 3.0;

/// Noise adds up to so many times its mean to a ratio.
const NOISE_MARGIN: f64 = 3.0;

/// The IMD is given if the noise cannot make it seem worse than this.
const CLEAN_IMD_DB: f64 = -30.0;

/// What was found in one over.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grade {
    /// The mode that it was held to: the expected one's rate, or else the nearest usual rate.
    pub mode: Mode,
    /// Whether it is QPSK on the other sideband.
    pub is_reversed: bool,
    /// Its start, in seconds from the start of the recording.
    pub start_s: f64,
    /// Its end.
    pub end_s: f64,
    /// Its mean carrier.
    pub carrier_hz: f64,
    /// Its own rate.
    pub baud: f64,
    /// Its power over that of the noise in 2500 Hz. The signal's own side lobes may pass for noise.
    pub snr_db: f64,
    /// The third-order tones of its idle against the main ones, unless there is no idle or noise hides them.
    pub imd_db: Option<f64>,
    /// Its bits, with the preamble and the postamble.
    pub bits: Vec<bool>,
    /// What they spell. It comes from a stranger, and may hold control characters.
    pub text: Vec<u8>,
    /// One for each clause that a recording can show.
    pub findings: Vec<Finding>,
    /// For a plot: hertz from the carrier, and decibels against the peak.
    pub spectrum: Vec<[f64; 2]>,
    /// For a plot: the place within a mean reversal from 0 to 1, and the envelope there. The ideal is `|cos(pi place)|`.
    pub envelope: Vec<[f64; 2]>,
}

impl Grade {
    /// It fails if any clause does, and passes if all do.
    pub fn verdict(&self) -> Verdict {
        let has = |verdict: &Verdict| self.findings.iter().any(|finding| finding.verdict == *verdict);
        [Verdict::Fail, Verdict::Unknown].into_iter().find(has).unwrap_or(Verdict::Pass)
    }

    /// What was measured for a clause, if anything.
    pub fn measured(&self, clause: Clause) -> Option<f64> {
        self.findings.iter().find(|finding| finding.clause == clause)?.measured
    }
}

/// An over that has been demodulated.
pub(super) struct Over<'a> {
    recording: &'a Recording<'a>,
    pub(super) tuning: Tuning,
    /// The size of its clock's line.
    pub(super) clock_size: f64,
    baseband: Vec<Point>,
    /// The time of its first sample, and its samples a second.
    origin_s: f64,
    baseband_rate: f64,
    symbols: Vec<Symbol>,
    reading: Reading,
    /// The median power of a symbol.
    usual_power: f64,
    /// For each symbol, whether it has about that, and no crash of static has hit it.
    is_usual: Vec<bool>,
    /// Whether its start and its end are only where a fade hides it.
    fades: [bool; 2],
}

impl<'a> Over<'a> {
    /// The over that is on the air at `anchor_s`, within a `time`.
    pub(super) fn new(recording: &'a Recording<'a>, tuning: Tuning, time: &Range<f64>, anchor_s: f64) -> Option<Self> {
        let baseband = recording.baseband(tuning, time);
        let smoothed = Smoothed::of(&baseband);
        let clocked = |line: Line| (line, smoothed.symbols(line.speed));
        let (Line { speed, size: clock_size }, all) = (smoothed.clock_lines().into_iter().map(clocked))
            .min_by(|a, b| unevenness(&a.1).total_cmp(&unevenness(&b.1)))?;
        let baud = tuning.baud * speed;
        let places = on_air(&all, ((anchor_s - time.start) * baud) as usize);
        let power_at = |place: usize| all.get(place).map_or(0.0, |symbol| symbol.point.norm_sqr());
        let fades = [[places.start, places.start.wrapping_sub(2)], [places.end.wrapping_sub(1), places.end + 1]]
            .map(|[last, beyond]| 4.0 * power_at(beyond) > power_at(last));
        let symbols = all[places].to_vec();
        let reading = Reading::of(&symbols);
        let drift = reading.shifts.iter().map(|shift| shift.drift).sum::<f64>() / reading.shifts.len() as f64;
        let baseband_rate = STEPS as f64 * tuning.baud;
        let broad_power = |symbol: &Symbol| {
            let centre_s = time.start + symbol.place / baseband_rate;
            recording.power(&(centre_s - 0.5 / baud..centre_s + 0.5 / baud))
        };
        let usual_power = quantile(symbols.iter().map(|symbol| symbol.point.norm_sqr()), 0.5);
        let crash = CRASH * quantile(symbols.iter().map(broad_power), 0.5);
        let is_usual = |symbol: &Symbol| {
            USUAL_POWERS.contains(&(symbol.point.norm_sqr() / usual_power)) && broad_power(symbol) < crash
        };
        let is_usual: Vec<bool> = symbols.iter().map(is_usual).collect();
        // Morse has a clock too, but no reversals.
        let reversals = reading
            .shifts
            .iter()
            .zip(is_usual.windows(2))
            .filter(|(own, ends)| own.degrees == 180 && *ends == [true; 2]);
        (symbols.len() >= FEWEST_SYMBOLS && reversals.count() >= FEWEST_REVERSALS).then_some(Self {
            recording,
            tuning: Tuning { carrier_hz: tuning.carrier_hz + drift * baud, baud },
            clock_size,
            baseband,
            origin_s: time.start,
            baseband_rate,
            symbols,
            reading,
            usual_power,
            is_usual,
            fades,
        })
    }

    /// The time of a symbol's centre.
    fn time_s(&self, symbol: usize) -> f64 {
        self.origin_s + self.symbols[symbol].place / self.baseband_rate
    }

    /// From the start of the first ramp to the end of the last.
    pub(super) fn time(&self) -> Range<f64> {
        let ramp_s = 1.0 / self.tuning.baud;
        (self.time_s(0) - ramp_s).max(0.0)
            ..(self.time_s(self.symbols.len() - 1) + ramp_s).min(self.recording.length_s())
    }

    /// Its grade, unless it is strong enough to show that it is neither BPSK nor QPSK.
    pub(super) fn grade(&self, expected: Option<Mode>) -> Option<Grade> {
        let (Tuning { carrier_hz, baud }, Reading { is_qpsk, is_reversed, bits, .. }) = (self.tuning, &self.reading);
        let nearest = Mode::BPSK31.baud * libm::exp2(libm::round(libm::log2(baud / Mode::BPSK31.baud)));
        let mode = Mode { baud: expected.map_or(nearest, Mode::baud), is_qpsk: *is_qpsk };
        // A bare carrier would be the peak of the spectrum, and make any signal seem narrow.
        let last_keyed = bits.iter().rposition(|&bit| !bit).unwrap_or(0);
        let width = Width::of(self.recording, self.tuning, &(self.time_s(0)..self.time_s(last_keyed + 1)));
        let mean_power =
            self.symbols.iter().map(|symbol| symbol.point.norm_sqr()).sum::<f64>() / self.symbols.len() as f64;
        let noise = 2.0 * width.floor * Smoothed::NOISE_BAUDS * baud / mean_power;
        if !self.is_clear() && self.reading.mean_misfit().max(self.ripple()) > 2.0 * (CLEAR_ERROR + noise) {
            return None;
        }
        let reversal = |neighbours: usize| Reversal::mean(&self.baseband, &self.symbols, &self.reading, neighbours);
        let (any, idle) = (reversal(0).filter(|_| self.is_clear()), reversal(2).filter(|_| self.is_clear()));
        let mut findings = alloc::vec![
            self.rate(mode),
            self.envelope(any.as_ref()),
            bandwidth(&width, baud),
            self.preamble(),
            self.postamble()
        ];
        findings.extend(is_qpsk.then(|| self.rows()).into_iter().chain([self.codes()]));
        let is_plain = |Ratio { measured, noise }: &Ratio| {
            *measured > 4.0 * noise || decibels(NOISE_MARGIN * noise) < CLEAN_IMD_DB
        };
        Some(Grade {
            mode,
            is_reversed: *is_reversed,
            start_s: self.time().start,
            end_s: self.time().end,
            carrier_hz,
            baud,
            // The power of text is 7/8 of that of its symbols after the smoothing.
            snr_db: decibels(mean_power * (1.0 - noise) * 7.0 / 16.0 / (2500.0 * width.floor).max(1e-30)),
            imd_db: idle.map(|idle| idle.intermodulation()).filter(is_plain).map(|ratio| decibels(ratio.measured)),
            bits: bits.clone(),
            text: standard::text(bits),
            findings,
            spectrum: width.curve,
            envelope: any.map(|any| any.envelope()).unwrap_or_default(),
        })
    }

    /// Whether the bits can be trusted.
    pub(super) fn is_clear(&self) -> bool {
        self.reading.mean_error().max(self.ripple()) < CLEAR_ERROR
    }

    /// The mean squared change of size from one symbol to the next. In noise it is one over a symbol's SNR.
    fn ripple(&self) -> f64 {
        let step = |pair: &[Symbol]| {
            let [old, new] = [pair[0], pair[1]].map(|symbol| size_of_point(symbol.point));
            2.0 * (new - old) * (new - old) / (new * new + old * old)
        };
        self.symbols.windows(2).map(step).sum::<f64>() / self.reading.shifts.len() as f64
    }

    /// Whether no fade or crash has touched some shifts, or the two on each side of them.
    fn is_sure(&self, places: Range<usize>) -> bool {
        let mut near = places.start.saturating_sub(2)..(places.end + 2).min(self.reading.shifts.len());
        near.all(|at| self.reading.shifts[at].error < SURE_ERROR && self.is_usual[at] && self.is_usual[at + 1])
    }

    fn rate(&self, mode: Mode) -> Finding {
        Finding::new(Clause::Rate, self.tuning.baud, "Bd")
            .at_least(
                mode.baud * (1.0 - RATE_TOLERANCE),
                "the symbol timer is slow, or the sample rate is not as stated",
            )
            .at_most(
                mode.baud * (1.0 + RATE_TOLERANCE),
                "the symbol timer is fast, or the sample rate is not as stated",
            )
            .excused_if(!self.is_clear(), TOO_NOISY)
    }

    fn envelope(&self, reversal: Option<&Reversal>) -> Finding {
        /// Switching the phase with no envelope gives -7 dB, and an amplifier that clips seldom gives over this.
        const HARD_KEYED_DB: f64 = -11.0;
        let Ratio { measured, noise } = reversal.map_or(Ratio { measured: 1.0, noise: 1.0 }, Reversal::distortion);
        let cause = if decibels(measured) > HARD_KEYED_DB {
            "the phase is switched with little or no envelope, or there is so much drive that the audio is square"
        } else {
            "there is too much drive, or the envelope has another shape: turn the audio down until there is no ALC"
        };
        Finding::new(Clause::Envelope, decibels(measured), "dB")
            .at_most(MOST_DISTORTION_DB, cause)
            .excused_if(decibels(measured - NOISE_MARGIN * noise) <= MOST_DISTORTION_DB, TOO_NOISY)
            .unless(
                reversal.is_some_and(|own| own.tilt() > MOST_TILT),
                "a selective fade or a filter's edge has tilted the signal",
            )
    }

    fn preamble(&self) -> Finding {
        let count = self.reading.bits.iter().take_while(|&&bit| !bit).count();
        self.framing(Clause::Preamble, count, "the text starts too soon: send 32 zeros first")
            .excused_if(self.fades[0] || !self.is_sure(0..count), TOO_NOISY)
            .excused_if(self.is_cut_at(0.0, self.time_s(0)), "the recording starts within the over")
    }

    fn postamble(&self) -> Finding {
        let (bits, count) = (&self.reading.bits, self.reading.postamble());
        self.framing(Clause::Postamble, count, "the carrier stops too soon: send 32 ones last")
            .excused_if(self.fades[1] || !self.is_sure(bits.len() - count..bits.len()), TOO_NOISY)
            .excused_if(
                self.is_cut_at(self.recording.length_s(), self.time_s(bits.len())),
                "the recording ends within the over",
            )
    }

    fn framing(&self, clause: Clause, symbols: usize, cause: &'static str) -> Finding {
        let seconds = |symbols: usize| symbols as f64 / self.tuning.baud;
        Finding::new(clause, seconds(symbols), "s")
            .at_least(seconds(FEWEST_FRAMING_SYMBOLS), cause)
            .unless(!self.is_clear(), TOO_NOISY)
    }

    /// Whether the signal runs into an end of the recording with no room for a ramp. The nearest symbol is at `symbol_s`.
    fn is_cut_at(&self, edge_s: f64, symbol_s: f64) -> bool {
        let (symbols, quarter_s) = ((symbol_s - edge_s).abs() * self.tuning.baud, 0.25 / self.tuning.baud);
        symbols < 0.75
            || (symbols < 1.5
                && self.recording.power(&(edge_s - quarter_s..edge_s + quarter_s)) > self.usual_power / 10.0)
    }

    fn rows(&self) -> Finding {
        let count = self.reading.off_table().filter(|&at| self.is_sure(at..at + 1)).count();
        Finding::new(Clause::QpskRows, count as f64, "wrong shifts")
            .at_most(0.0, "the table of phase shifts is wrong, or this is another mode")
            .unless(!self.is_clear(), TOO_NOISY)
    }

    fn codes(&self) -> Finding {
        let bits = &self.reading.bits;
        // Without two zeros before it, the first may be only the end of a code.
        let whole = standard::code_places(bits).filter(|place| place.start >= 2);
        let count =
            whole.filter(|place| standard::byte(&bits[place.clone()]).is_none() && self.is_sure(place.clone())).count();
        Finding::new(Clause::Codes, count as f64, "codes of no character")
            .at_most(0.0, "the table is wrong, characters lack their two zeros, or this is another mode")
            .unless(!self.is_clear(), TOO_NOISY)
    }
}

fn bandwidth(width: &Width, baud: f64) -> Finding {
    let most_hz = Mode { baud, ..Mode::BPSK31 }.bandwidth_hz() * (1.0 + WIDTH_TOLERANCE);
    Finding::new(Clause::Bandwidth, width.hz, "Hz")
        .at_most(most_hz, "it splatters, from too much drive, too little shaping, or hum")
        .unless(!width.is_at_skirt && width.hz <= most_hz, TOO_NOISY)
}
