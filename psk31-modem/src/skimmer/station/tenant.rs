//! A station in a slot. Its bytes are held back until it has shown that it is real.
//!
//! ```text
//!            Found              proven, and no copy
//! Awaited ─────────► OnTrial ──────────────────────► Listed
//!    │  ▲               │                               │ Lost
//!    │  └───────────────┘ Lost                          ▼
//!    └───────────── nothing comes, or nonsense ──────► Gone
//! ```

use crate::skimmer::identify::spelling::{BIT, Spelling};
use crate::skimmer::identify::tally::Tally;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::parts::Layer;
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::{Over, Report, Station};
use crate::{Event, Meters};
use heapless::{Deque, Vec};
use psk31_demod::Ending;
use psk31_dsp::fixed::log2;

/// Bytes that can be held back, and that are remembered to recognise a copy by.
const REMEMBERED: usize = 192;

/// The most bytes from one measurement of its power to the next.
const MOST_UNMEASURED: usize = 16;

/// Bytes in one [`Report::Over`].
const LONGEST_PART: usize = 1024;

/// The evidence of its [`Spelling`] for which a station is listed, and that for which one is whose over has ended.
const PROVEN: i32 = 22 * BIT;
const PROVEN_AT_END: i32 = 13 * BIT;

/// The evidence at which its bytes so far are dropped.
const NONSENSE: i32 = -14 * BIT;

/// What a clean preamble adds to that evidence, and the [`Tally`] of each of its symbols.
const PREAMBLE: i32 = 14 * BIT;
const CLEAN_REVERSAL: i32 = 3 * BIT / 2;

/// Symbols of preamble that are enough in any mode.
const LONGEST_PREAMBLE: u16 = 128;

/// No sender's clock is further out than this.
const MOST_CLOCK_ERROR_PPM: f32 = 25_000.0;

/// A byte with less confidence than this is no evidence of text.
const DOUBTFUL_PERCENT: u8 = 70;

/// The share of its bytes, in percent, that a copy has in common with the original. Chance gives about 3.
const COPY_PERCENT: usize = 40;

/// How a station came to be tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// A receiver's squelch opened.
    Probe,
    /// Its code checked, or its text did.
    Identifier,
    Rsid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Awaited,
    OnTrial,
    Listed,
    /// Its slot is free. Its bytes are kept until that is needed, in case a copy of it is found late.
    Gone {
        was_listed: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct Byte {
    byte: u8,
    confidence: u8,
    /// The low bits of its tick.
    tick: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Tenant {
    pub(crate) stage: Stage,
    pub(crate) source: Source,
    pub(crate) layer: Layer,
    /// What its receiver was set to, and where it has drifted to since.
    pub(crate) first: Tuning,
    pub(crate) tuning: Tuning,
    /// The logarithm of its SNR, by which it keeps its slot.
    pub(crate) strength: i32,
    /// Whether it is likely enough to be real that an equaliser is worth its cost, and the one that it has borrowed.
    pub(crate) is_promising: bool,
    pub(crate) equaliser: Option<usize>,
    /// The next sample of its stream, and the tick at which it was admitted.
    pub(crate) next: u64,
    pub(crate) since: u64,
    /// The tick at which its over began, and its end with the meters then.
    pub(crate) start: u64,
    pub(crate) end: Option<(u64, Meters)>,
    ending: Ending,
    station: Station,
    /// The last that were read.
    meters: Option<Meters>,
    spelling: Spelling,
    tally: Tally,
    /// The tally of the idle before its first byte.
    preamble: i32,
    /// Whether it looks like a piece of another signal, whose preamble it may have taken for its own.
    pub(crate) is_piece: bool,
    /// The tick up to which it has spelt nonsense, or zero.
    pub(crate) refuted_to: u64,
    bytes: Deque<Byte, REMEMBERED>,
    /// How many at the back of `bytes` have not been reported, and how many have come since its power was measured.
    held: usize,
    unmeasured: usize,
    text: Vec<u8, LONGEST_PART>,
    /// The mean of [`survey::power`](crate::skimmer::survey::power), and the number of measurements.
    power: u64,
    measurements: u32,
}

impl Tenant {
    pub(crate) fn new(source: Source, layer: Layer, tuning: Tuning, start: u64, now: u64) -> Self {
        Self {
            stage: Stage::Awaited,
            source,
            layer,
            first: tuning,
            tuning,
            strength: i32::MAX / 2,
            is_promising: true,
            equaliser: None,
            next: start * tuning.samples_a_tick(),
            since: now,
            start,
            end: None,
            ending: Ending::Fade,
            station: Station { id: 0, mode: tuning.mode, reverse: tuning.reverse, carrier_hz: 0.0, channel: 0 },
            meters: None,
            spelling: Spelling::NEW,
            tally: Tally::default(),
            preamble: 0,
            is_piece: false,
            refuted_to: 0,
            bytes: Deque::new(),
            held: 0,
            unmeasured: 0,
            text: Vec::new(),
            power: 0,
            measurements: 0,
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        !matches!(self.stage, Stage::Gone { .. })
    }

    /// Whether it is listed, or was.
    pub(crate) fn is_real(&self) -> bool {
        matches!(self.stage, Stage::Listed | Stage::Gone { was_listed: true })
    }

    /// The tick up to which it has been copied.
    pub(crate) fn tick(&self) -> u64 {
        self.next / self.first.samples_a_tick()
    }

    /// Whether it can take no more events until it has been judged.
    pub(crate) fn needs_verdict(&self) -> bool {
        self.end.is_some() || self.held == REMEMBERED
    }

    pub(crate) fn station(&self) -> Station {
        self.station
    }

    /// Takes an event of its receiver, whose `sample` is a tick.
    pub(crate) fn push(&mut self, event: Event, layout: &Layout) {
        match event {
            Event::Found { sample } => {
                self.stage = Stage::OnTrial;
                self.start = sample;
            }
            Event::Symbol { point, shift, sample } => self.tally.push(point, shift, sample),
            Event::Byte { byte, confidence, sample } => {
                self.push_byte(Byte { byte, confidence, tick: sample as u32 }, layout)
            }
            Event::Lost { sample, meters, ending } => (self.end, self.ending) = (Some((sample, meters)), ending),
            Event::Bit { .. } => {}
        }
    }

    /// The bits of idle before a byte. Only in a basic mode does a byte's time tell that.
    fn gap_before(&self, byte: &Byte, layout: &Layout) -> Option<u32> {
        let (mode, last) = (Some(self.first.mode).filter(|mode| mode.is_basic())?, self.bytes.back()?);
        let (ticks, hundred) = (u64::from(byte.tick.wrapping_sub(last.tick)), layout.ticks_of(100, mode.baud));
        Some((((100 * ticks + hundred / 2) / hundred) as u32).saturating_sub(mode.spell(byte.byte).len() as u32))
    }

    fn push_byte(&mut self, byte: Byte, layout: &Layout) {
        let gap = self.gap_before(&byte, layout);
        if self.bytes.is_empty() {
            self.preamble = self.tally.idle;
        } else if self.bytes.is_full() {
            self.bytes.pop_front();
        }
        _ = self.bytes.push_back(byte);
        self.held = (self.held + 1).min(REMEMBERED);
        self.unmeasured += 1;
        if self.stage == Stage::OnTrial {
            self.spelling.push(self.first.mode, byte.byte, gap, byte.confidence < DOUBTFUL_PERCENT);
            if self.spelling.evidence() + self.credit() < NONSENSE {
                self.start = self.tick_of(&byte);
                self.refuted_to = self.start;
                self.forget();
            }
        }
    }

    /// Drops the older half of the bytes, if it can hold no more.
    pub(crate) fn make_room(&mut self) {
        if self.held == REMEMBERED {
            self.held = REMEMBERED / 2;
            (self.held..REMEMBERED).for_each(|_| _ = self.bytes.pop_front());
            self.start = self.bytes.front().map_or(self.start, |byte| self.tick_of(byte));
        }
    }

    /// Drops the bytes and the evidence so far.
    pub(crate) fn forget(&mut self) {
        self.spelling = Spelling::NEW;
        self.tally = Tally::default();
        self.bytes.clear();
        self.held = 0;
        self.unmeasured = 0;
        self.measurements = 0;
    }

    fn tick_of(&self, byte: &Byte) -> u64 {
        self.tick().saturating_add_signed((byte.tick.wrapping_sub(self.tick() as u32) as i32).into())
    }

    /// The evidence that it has besides its spelling.
    fn credit(&self) -> i32 {
        // Any two tones look like a preamble, but they are seldom the baud rate apart.
        let is_off_rate = self.end.is_some_and(|(_, meters)| meters.clock_error_ppm().abs() > MOST_CLOCK_ERROR_PPM);
        match self.source {
            Source::Probe if self.is_piece || is_off_rate => 0,
            Source::Probe => {
                let whole = CLEAN_REVERSAL * i32::from(self.first.mode.lead.min(LONGEST_PREAMBLE));
                let shown = self.preamble.min(whole);
                PREAMBLE * shown / whole * shown / whole
            }
            Source::Identifier => PREAMBLE,
            Source::Rsid => 2 * PROVEN,
        }
    }

    /// Whether there is enough evidence to list it.
    pub(crate) fn is_proven(&self, layout: &Layout) -> bool {
        // A short over has little but its preamble and its sign-off to show, and no more will come.
        let (credit, needed) = match (self.end, self.ending) {
            (None, _) => (self.credit(), PROVEN),
            (Some(_), Ending::SignOff) => (self.credit() * 3 / 2, PROVEN_AT_END),
            (Some(_), _) => (self.credit() * 3 / 4, PROVEN_AT_END),
        };
        // A space is a single one, which any flaw in idle spells. So it counts only between a preamble and a postamble.
        let amble = layout.ticks_of(self.first.mode.lead.into(), self.first.mode.baud);
        let is_framed = |at: u64| {
            [self.start, self.end.map_or(at, |(end, _)| end)]
                .iter()
                .all(|edge| edge.abs_diff(at).abs_diff(amble) < amble / 4)
        };
        let is_text =
            |byte: &Byte| byte.confidence >= DOUBTFUL_PERCENT && (byte.byte != b' ' || is_framed(self.tick_of(byte)));
        self.bytes.iter().any(is_text) && self.spelling.evidence() + credit >= needed
    }

    /// Whether it has had the same bytes as `other` at the same moments, and is not the stronger.
    pub(crate) fn is_copy_of(&self, other: &Self, layout: &Layout) -> bool {
        // One that is listed is the original, unless it is 6 dB weaker. What its subtraction leaves is never the stronger,
        // though a tone on top can make it seem so.
        let is_original = if other.is_real() {
            4 * other.power >= self.power || self.layer == Layer::Beneath
        } else {
            other.power > self.power
        };
        if !is_original || other.first.baud() != self.first.baud() {
            return false;
        }
        let slack = layout.ticks_of(5, self.first.mode.baud) as i32 / 2;
        let lead = |a: &Byte, b: &Byte| a.tick.wrapping_sub(b.tick) as i32;
        let (Some(first), Some(last)) = (other.bytes.front(), other.bytes.back()) else { return false };
        let compared = || self.bytes.iter().filter(|own| lead(own, first) >= -slack && lead(own, last) <= slack);
        let is_shared = |own: &&Byte| other.bytes.iter().any(|at| at.byte == own.byte && lead(own, at).abs() <= slack);
        let shared = compared().filter(is_shared).count();
        shared >= self.bytes.len().min(3) && 100 * shared >= COPY_PERCENT * compared().count()
    }

    /// The tick of its newest byte, if its power is to be measured there. Once it is listed, that is done ever less often.
    pub(crate) fn due_for_measurement(&self) -> Option<u64> {
        let spared = if self.is_real() { (self.measurements as usize / 2).min(MOST_UNMEASURED) } else { 0 };
        self.bytes.back().filter(|_| self.unmeasured > spared).map(|byte| self.tick_of(byte))
    }

    pub(crate) fn power(&self) -> u64 {
        self.power
    }

    pub(crate) fn push_power(&mut self, power: u64) {
        self.unmeasured = 0;
        self.measurements = self.measurements.saturating_add(1);
        let count = u64::from(self.measurements);
        self.power = self.power - self.power / count + power / count;
    }

    /// Lists it as the over `id`.
    pub(crate) fn list(&mut self, id: u64, layout: &Layout, reporter: &mut Reporter<'_, '_>) {
        self.stage = Stage::Listed;
        self.station = Station { id, carrier_hz: layout.hz_at(self.tuning.bin), ..self.station };
        reporter.event(self.station, Event::new_found(self.start));
    }

    /// Reports the bytes that have been held, with its `meters` now, and its end if that has come.
    pub(crate) fn report(&mut self, meters: Option<Meters>, reporter: &mut Reporter<'_, '_>) {
        self.meters = self.end.map(|(_, meters)| meters).or(meters).or(self.meters);
        for index in self.bytes.len() - core::mem::take(&mut self.held)..self.bytes.len() {
            let Some(&byte) = self.bytes.get(index) else { break };
            if let Some(meters) = self.meters.filter(|_| self.text.is_full()) {
                self.report_text(self.tick_of(&byte), meters, true, reporter);
            }
            _ = self.text.push(byte.byte);
            reporter.event(self.station, Event::new_byte(byte.byte, self.tick_of(&byte), byte.confidence));
        }
        if let Some((end, meters)) = self.end {
            self.report_text(end, meters, false, reporter);
            reporter.event(self.station, Event::new_lost_by(self.ending, end, meters));
        }
    }

    fn report_text(&mut self, end: u64, meters: Meters, is_continued: bool, reporter: &mut Reporter<'_, '_>) {
        /// The [`log2`] of the power of a full-scale tone, with the 1.5 bins that a Hann window spreads it over.
        const FULL_SCALE: i32 = 48 * 256 + 150;
        let halvings = self.power.max(1).ilog2().saturating_sub(30);
        let level = log2((self.power >> halvings) as u32) + 256 * halvings as i32 - FULL_SCALE;
        let power_db = Some(level as f32 * 10.0 * core::f32::consts::LOG10_2 / 256.0);
        let [start, end] = [self.start, end].map(reporter.input_at);
        let station = self.station;
        reporter.extra(Report::Over(Over { station, start, end, meters, power_db, bytes: &self.text, is_continued }));
        self.text.clear();
    }
}

/// Where a tenant's reports go.
pub(crate) struct Reporter<'a, 'b> {
    pub(crate) output: &'a mut (dyn FnMut(Report<'_>) + 'b),
    /// Turns a tick into a sample of the input.
    pub(crate) input_at: &'a dyn Fn(u64) -> u64,
    /// Whether it is a scanner's, and so has more to report than a skimmer's.
    pub(crate) has_extras: bool,
}

impl Reporter<'_, '_> {
    fn event(&mut self, station: Station, event: Event) {
        (self.output)(Report::Heard { station, event: event.retime(self.input_at) });
    }

    pub(crate) fn extra(&mut self, report: Report<'_>) {
        if self.has_extras {
            (self.output)(report);
        }
    }
}
