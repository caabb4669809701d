//! From the input's samples to baseband for each of a mode's carriers.

use crate::error::SettingsError;
use crate::rx::equalise::EqualiseRows;
use crate::settings::Settings;
use heapless::Vec;
use psk31_demod::{
    Acquirer, Canceller, CarrierDetect, FrontEnd, FrontEndSettings, History, Position, SymbolRate, Tone, symbols,
};
use psk31_dsp::Sample;
use psk31_dsp::fixed::Point;

/// Samples by which the baseband is held back, so that a tone can be taken out before it is demodulated.
pub(super) const DELAY: i32 = symbols(48);

/// Symbols by which the model is behind the front ends: that delay, the equaliser's, and its own.
const CONFIRMATION_LAG: u8 = 128;

/// Samples from one look for a tone to the next.
const LOOK_INTERVAL: u64 = symbols(16) as u64;

/// One sample of each carrier.
pub(super) type Row<const CARRIERS: usize> = Vec<Point, CARRIERS>;

#[derive(Clone, Debug)]
struct Carrier {
    front_end: FrontEnd,
    canceller: Canceller,
    history: History,
}

#[derive(Clone, Debug)]
pub(super) struct Carriers<const CARRIERS: usize> {
    /// The first `in_use` are the mode's.
    room: [Carrier; CARRIERS],
    in_use: usize,
    /// Samples that the front ends are given for each of the input's. They need eight a symbol, so at a lower rate a zero is
    /// put after each. That leaves an image beyond the old half rate, which the filters take out.
    stuffing: u32,
    stuff_next: bool,
    /// Rows so far.
    count: u64,
    /// It listens to the lowest carrier, which has only one neighbour, before the equaliser's delay and ours.
    carrier_detect: CarrierDetect,
}

/// The front ends that some settings call for.
pub(super) struct Plan<const CARRIERS: usize> {
    front_ends: Vec<FrontEndSettings, CARRIERS>,
    stuffing: u32,
    baud: SymbolRate,
}

impl<const CARRIERS: usize> Plan<CARRIERS> {
    pub(super) fn new(settings: &Settings) -> Result<Self, SettingsError> {
        if settings.mode.carriers() > CARRIERS {
            return Err(SettingsError::Mode);
        }
        let baud = settings.mode.baud;
        let stuffing = 1 + u32::from(settings.sample_rate_hz.saturating_mul(baud.seconds()) < 8 * baud.symbols());
        let front_end =
            |step| FrontEndSettings::new(settings.sample_rate_hz * stuffing, baud, step).ok_or(SettingsError::Baud);
        Ok(Self {
            front_ends: settings.carrier_steps(stuffing)?.map(front_end).collect::<Result<_, _>>()?,
            stuffing,
            baud,
        })
    }
}

impl<const CARRIERS: usize> Carriers<CARRIERS> {
    /// It has to be [started](Self::start).
    pub(super) const NONE: Self = Self {
        room: [const { Carrier { front_end: FrontEnd::SILENT, canceller: Canceller::new(), history: History::new() } };
            CARRIERS],
        in_use: 0,
        stuffing: 0,
        stuff_next: false,
        count: 0,
        carrier_detect: CarrierDetect::new(SymbolRate::STOPPED),
    };

    /// Starts afresh.
    pub(super) fn start(&mut self, plan: &Plan<CARRIERS>) {
        for (Carrier { front_end, canceller, history }, settings) in self.room.iter_mut().zip(&plan.front_ends) {
            front_end.configure(settings.blanker(false));
            *canceller = Canceller::new();
            history.reset();
        }
        self.in_use = plan.front_ends.len();
        self.stuffing = plan.stuffing;
        self.stuff_next = false;
        self.count = 0;
        self.carrier_detect = CarrierDetect::new(plan.baud).with_lag(CONFIRMATION_LAG);
    }

    pub(super) fn is_busy(&self) -> bool {
        self.carrier_detect.is_busy()
    }

    /// Moves to the carrier in `settings`, without a jump in phase.
    pub(super) fn retune(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        for (carrier, step) in self.room[..self.in_use].iter_mut().zip(settings.carrier_steps(self.stuffing)?) {
            carrier.front_end.set_carrier(step);
            carrier.front_end.tune(Default::default());
        }
        Ok(())
    }

    /// The input on which the row was centred that is `age` before the next.
    pub(super) fn input_at(&self, age: u64) -> u64 {
        self.room[0].front_end.input_at(self.count.saturating_sub(age + DELAY as u64)) / u64::from(self.stuffing)
    }

    /// Baseband samples from an input to the row that is centred on it.
    pub(super) fn lag(&self) -> i32 {
        DELAY + i32::from(self.room[0].front_end.tuning_delay())
    }

    /// The histories, and the place in them of the next row.
    pub(super) fn histories(&self) -> (impl Iterator<Item = &History> + Clone, Position) {
        (self.room[..self.in_use].iter().map(|carrier| &carrier.history), self.room[0].history.end() - DELAY)
    }

    /// Takes samples off the front of a slice until there is a row. A tone is cancelled if it `is_foreign`. The carrier detect
    /// is told whether a station `is_audible`.
    pub(super) fn pull<S: Sample>(
        &mut self,
        samples: &mut &[S],
        equaliser: &mut impl EqualiseRows,
        is_foreign: impl Fn(&Tone) -> bool,
        is_audible: bool,
    ) -> Option<Row<CARRIERS>> {
        let mut row = Row::new();
        while row.is_empty() || !equaliser.push(&mut row) {
            row = if self.stuffing == 1 { self.convert(samples) } else { self.convert_stuffed(samples) }?;
            self.carrier_detect.push(row[0], is_audible);
        }
        for (Carrier { canceller, history, .. }, sample) in self.room[..self.in_use].iter_mut().zip(&mut row) {
            canceller.push(*sample, history);
            *sample = history.get(history.end() - 1 - DELAY);
        }
        self.count += 1;
        if self.count.is_multiple_of(LOOK_INTERVAL) {
            for carrier in &mut self.room[..self.in_use] {
                if let Some(tone) = Acquirer::look_for_tone(&carrier.history, DELAY - symbols(16)).filter(&is_foreign) {
                    carrier.canceller.cancel(&tone, &mut carrier.history);
                }
            }
        }
        Some(row)
    }

    fn convert_stuffed<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Row<CARRIERS>> {
        loop {
            let sample = if self.stuff_next { S::default() } else { *samples.split_off_first()? };
            self.stuff_next = !self.stuff_next;
            if let Some(row) = self.convert(&mut &[sample][..]) {
                return Some(row);
            }
        }
    }

    fn convert<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Row<CARRIERS>> {
        // The front ends keep in step, so each takes the same samples.
        let (offered, mut row) = (*samples, Row::new());
        for carrier in &mut self.room[..self.in_use] {
            *samples = offered;
            row.extend(carrier.front_end.pull(samples));
        }
        (!row.is_empty()).then_some(row)
    }
}
