//! Acquisition: finding a signal's frequency, its clock and its start in the [`History`].
//!
//! ```text
//! spectrum ─► rough frequency ─► matched filter ─► start and clock ─► data stripped ─► exact frequency
//!   (spectrum.rs)                   (symbols.rs)                          (line.rs)
//! ```

mod line;
mod spectrum;
mod symbols;
mod tone;

pub(crate) use symbols::matched_filter;

use crate::history::to_14_bits;
use crate::{HZ_PER_SECOND, History, Keying, Offset, Position, SAMPLES_PER_SYMBOL, Tone, symbols};
use line::{Line, Stripping};
use psk31_dsp::fixed::{Short, argmax, log2, to_short};
use psk31_dsp::{Drift, Frequency, Phase};
use spectrum::BIN;

/// The fewest samples that are worth a look.
const FEWEST: i32 = symbols(16);

/// The fewest in which a tone is believed. In less, a few characters can look like one.
const FEWEST_FOR_A_TONE: usize = symbols(28) as usize;

/// How far the carrier's [`Line`] must stand over the mean of its spectrum to be worth a trial.
const PLAUSIBLE_LINE: i32 = log2(5);

/// The same for a candidate that is convincing. Noise seldom reaches this.
const CONVINCING_LINE: i32 = log2(9);

/// The drifts that are tried in turn for a satellite, in Hz a second at 31.25 Bd.
const DRIFTS: [i8; 5] = [0, 7, -7, 17, -17];

/// What is left of a satellite's drift is then sought in so many of these steps each way.
const FINE_DRIFT: Drift = Drift::from_bits(HZ_PER_SECOND.to_bits() * 5 / 4);
const FINE_DRIFT_STEPS: i32 = 5;

/// Bins beyond the pull-in range that are searched, and the same for a satellite, which moves on while it is being found.
const SPARE_BINS: i32 = 2;
const SPARE_BINS_FOR_DOPPLER: i32 = 28;

/// Bins that are searched on each side, however narrow the pull-in range is.
const FEWEST_BINS: i32 = 4;

/// Where and how to start demodulating. It is only a guess: a squelch has to judge it by how well it decodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The first symbol is centred `delay` after this sample.
    pub start: Position,
    /// A fraction of a symbol, as of a turn.
    pub delay: Phase,
    /// The carrier at `start`.
    pub frequency: Frequency,
    /// How fast that is changing.
    pub drift: Drift,
    /// The size of a symbol after the matched filter.
    pub amplitude: u32,
    /// Whether noise alone would rarely look this good.
    pub convincing: bool,
    /// Whether it is idle, as a preamble is, and not text.
    pub idle: bool,
}

impl Candidate {
    /// A signal that is on tune, for a demodulator that is started without a search.
    pub const fn on_tune(start: Position, amplitude: u32) -> Self {
        Self {
            start,
            delay: Phase::ZERO,
            frequency: Frequency::ZERO,
            drift: Drift::ZERO,
            amplitude,
            convincing: false,
            idle: false,
        }
    }

    /// The same signal, from so many symbols before.
    pub(crate) fn earlier(self, count: u32) -> Self {
        let start = self.start - symbols(count);
        Self { start, frequency: self.frequency_at(start), ..self }
    }

    /// The carrier at another time.
    pub fn frequency_at(&self, place: Position) -> Frequency {
        self.frequency + self.drift.after(place - self.start)
    }
}

/// What a look has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sighting {
    /// Something that looks like PSK.
    Signal(Candidate),
    /// A steady tone, which may hide a signal. Give it to a [`Canceller`](crate::Canceller).
    Tone(Tone),
}

/// What a look is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sought {
    Idle,
    Text,
}

/// The samples that one look covers: from `start` to the newest.
#[derive(Clone, Copy, Debug)]
struct Window {
    start: Position,
    length: usize,
    drift: Drift,
    /// Bits that the largest sample needs.
    bits: u32,
}

/// Room for a window's samples, which each step of a look overwrites with its results.
type Scratch = [Short; History::LENGTH as usize];

impl Window {
    /// The frequency at the first sample, from that at the middle.
    fn frequency_at_start(&self, at_middle: Frequency) -> Frequency {
        at_middle - self.drift.after(self.length as i32 / 2)
    }

    /// Copies the samples, with `frequency` moved to zero and no part over 2^14 before that, and zeros after them.
    #[inline(never)]
    fn load(&self, history: &History, frequency: Frequency, scratch: &mut Scratch) {
        let mut mixed = history.mixed(self.start, self.frequency_at_start(frequency), self.drift);
        scratch.fill_with(|| to_short(to_14_bits(mixed.next().unwrap_or_default(), self.bits)));
    }
}

/// Searches the history for BPSK or QPSK, one look at a time so that the work is spread out.
///
/// Looks take turns between idle, which is two tones, and text, which is a hump. A look needs 1.2 KiB of stack.
///
/// ```
/// use psk31_demod::{Acquirer, History, Keying, Offset, Position, Sighting};
/// use psk31_dsp::{Complex, Phase};
///
/// // 40 symbols of idle, an eighth of the baud rate high.
/// let mut history = History::new();
/// for index in 0..160 {
///     let idle = Complex::new(Phase::from_ratio(index, 8).cos().into(), 0);
///     history.push(Phase::from_ratio(index, 32).rotate(idle));
/// }
/// let mut acquirer = Acquirer::new(Keying::Bpsk, Offset::from_bauds(4, 5));
/// let sighting = (0..4).find_map(|_| acquirer.look(&history, Position::START));
/// let Some(Sighting::Signal(found)) = sighting else { panic!() };
/// assert!((Offset::of(found.frequency) - Offset::from_bauds(1, 8)).abs() < Offset::from_bauds(1, 200));
/// ```
#[derive(Clone, Debug)]
pub struct Acquirer {
    keying: Keying,
    pull_in: Offset,
    doppler: bool,
    looks: u8,
}

impl Acquirer {
    /// One that looks as far as `pull_in` on each side of zero, up to the baud rate.
    pub const fn new(keying: Keying, pull_in: Offset) -> Self {
        Self { keying, pull_in, doppler: false, looks: 0 }
    }

    /// Makes it look for a satellite too, whose frequency changes by up to 20 Hz a second at 31 Bd. That is more work.
    #[must_use]
    pub const fn doppler(self, doppler: bool) -> Self {
        Self { doppler, ..self }
    }

    /// Makes the next look one for text, for a caller that has just lost a signal or cleaned the history.
    pub const fn expect_text(&mut self) {
        self.looks -= self.looks % 4;
    }

    /// Makes the next look one for idle.
    pub(crate) const fn expect_idle(&mut self) {
        self.expect_text();
        self.looks += 1;
    }

    /// Makes the next look count, for a caller that has just lost a signal. Otherwise one look in four is skipped.
    pub const fn hurry(&mut self) {
        if self.looks % 4 == 2 && !self.doppler {
            self.expect_text();
        }
    }

    /// Symbols that should pass from one look to the next.
    pub const fn interval(&self) -> u8 {
        if self.doppler { 1 } else { 6 }
    }

    /// Looks at the samples from `earliest` on.
    // Kept apart so that its scratch space and the detector's are never on the stack together.
    #[inline(never)]
    pub fn look(&mut self, history: &History, earliest: Position) -> Option<Sighting> {
        self.looks = (self.looks + 1) % (4 * DRIFTS.len() as u8);
        let sought = match self.looks % 4 {
            0 | 2 => Sought::Idle,
            // A look for text is the most work, and text lasts longer than a preamble does.
            3 if !self.doppler => return None,
            _ => Sought::Text,
        };
        let window = self.window(history, earliest, sought)?;
        let mut scratch = [Short::default(); History::LENGTH as usize];
        window.load(history, Frequency::ZERO, &mut scratch);
        spectrum::compute(&mut scratch, window.length);
        let may_hold_a_tone = window.drift == Drift::ZERO && window.length >= FEWEST_FOR_A_TONE;
        let line = may_hold_a_tone.then(|| tone::lone_line(&scratch, window.length)).flatten();
        let rough = match sought {
            Sought::Idle => spectrum::two_tones(&scratch, self.bins()),
            Sought::Text => spectrum::hump(&mut scratch, self.bins()),
        };
        // A line that is not steady is Morse, and there may be a signal beside it.
        if let Some(frequency) = line {
            window.load(history, frequency, &mut scratch);
            if let Some(tone) = tone::measure(&window, frequency, &scratch) {
                return Some(Sighting::Tone(tone));
            }
        }
        let rough = rough?;
        window.load(history, rough, &mut scratch);
        let candidate = self.refine(&window, sought, rough, &mut scratch)?;
        let halfway = candidate.frequency + candidate.drift.after(history.end() - candidate.start).times_ratio(1, 2);
        (halfway.abs() <= BIN * (self.bins() + 1)).then_some(Sighting::Signal(candidate))
    }

    /// Looks only for a tone, in the newest `length` samples.
    #[inline(never)]
    pub fn look_for_tone(history: &History, length: i32) -> Option<Tone> {
        let length = length.clamp(FEWEST, History::LENGTH);
        let start = history.end() - length;
        let window = Window { start, length: length as usize, drift: Drift::ZERO, bits: history.bits(start) };
        let mut scratch = [Short::default(); History::LENGTH as usize];
        window.load(history, Frequency::ZERO, &mut scratch);
        spectrum::compute(&mut scratch, window.length);
        let frequency = tone::lone_line(&scratch, window.length)?;
        window.load(history, frequency, &mut scratch);
        tone::measure(&window, frequency, &scratch)
    }

    /// The bins of the spectrum that are searched on each side of zero.
    fn bins(&self) -> i32 {
        let within = self.pull_in.to_bits().clamp(0, 1 << 16) / Offset::of(BIN).to_bits();
        (within + if self.doppler { SPARE_BINS_FOR_DOPPLER } else { SPARE_BINS }).max(FEWEST_BINS)
    }

    fn window(&self, history: &History, earliest: Position, sought: Sought) -> Option<Window> {
        let longest = if sought == Sought::Text && !self.doppler { History::LENGTH } else { History::LENGTH / 2 };
        let length = (history.end() - earliest).min(longest);
        if length < FEWEST {
            return None;
        }
        let start = history.end() - length;
        let drift = if self.doppler { DRIFTS[usize::from(self.looks / 2) % DRIFTS.len()] } else { 0 };
        let window =
            Window { start, length: length as usize, drift: HZ_PER_SECOND * drift.into(), bits: history.bits(start) };
        (window.bits > 0).then_some(window)
    }

    /// `scratch` holds the window's samples, with the `rough` frequency moved to zero.
    fn refine(&self, window: &Window, sought: Sought, rough: Frequency, scratch: &mut Scratch) -> Option<Candidate> {
        let reading = symbols::read(scratch, window.length, sought == Sought::Text)?;
        let (points, space) = scratch.split_last_chunk_mut::<{ line::SPACE }>()?;
        let points = points.get(..reading.count)?;
        // The two tones of idle have already given the frequency exactly, unless it is changing.
        let line =
            if sought == Sought::Text || self.doppler { self.line(points, sought, space)? } else { Line::AT_ZERO };

        let lead_in = symbols(reading.lead_in as u32);
        let first = (reading.first / symbols::SAMPLE) as i32 - lead_in;
        let to_middle = symbols(reading.count as u32) / 2 + lead_in;
        let size = (reading.size << window.bits.saturating_sub(14) >> 14u32.saturating_sub(window.bits)).max(1);
        Some(Candidate {
            start: window.start + first,
            delay: Phase::from_ratio(
                (reading.first % symbols::SAMPLE) as i32,
                SAMPLES_PER_SYMBOL as u32 * symbols::SAMPLE as u32,
            ),
            frequency: window.frequency_at_start(rough) + window.drift.after(first) + line.frequency
                - line.drift.after(to_middle),
            drift: window.drift + line.drift,
            // After the matched filter, text is a third stronger than idle.
            amplitude: if sought == Sought::Idle { size + size / 3 } else { size },
            idle: sought == Sought::Idle,
            convincing: sought == Sought::Idle || line.over_mean >= CONVINCING_LINE,
        })
    }

    /// The carrier of the symbols in `points`, unless they look like noise or a tone.
    fn line(&self, points: &[Short], sought: Sought, space: &mut [Short; line::SPACE]) -> Option<Line> {
        let stripping =
            if sought == Sought::Text && self.keying.is_qpsk() { Stripping::FourthPower } else { Stripping::Square };
        let mut find = |steps: i32| Line::find(points, stripping, FINE_DRIFT * steps, space);
        let steps = if self.doppler {
            argmax(-FINE_DRIFT_STEPS, FINE_DRIFT_STEPS, &mut |steps| find(steps).over_mean)
        } else {
            0
        };
        let mut line = find(steps);
        if line.over_mean < PLAUSIBLE_LINE || (sought == Sought::Text && line.is_tone(points)) {
            return None;
        }
        if stripping == Stripping::FourthPower {
            line.resolve_quarter(points, self.keying);
        }
        Some(line)
    }
}
