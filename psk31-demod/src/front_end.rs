//! From the input's sample rate to baseband at four samples a symbol.

use crate::{Offset, SymbolRate};
use psk31_dsp::fixed::{Point, mul_div};
use psk31_dsp::{Blanker, Downconverter, Filter, Fir, HalfBand, Phase, Resampler, Sample};

/// Samples for each symbol before the half-band filter. One of them is called a period here.
const PERIODS_PER_SYMBOL: u32 = 8;

/// Above this baud rate a crash covers whole symbols, and the blanker's periods are too short to measure.
const FASTEST_BLANKED_BAUD: u32 = 70;

/// Outputs by which the downconverter, the droop filter and the half-band filter delay the signal.
const DELAY: u8 = 8;

/// How far under the passband's level an alias of something strong can be: 63 dB, with 3 dB for I and Q.
const ALIAS_REJECTION: u32 = 2048;

/// What a [`FrontEnd`] is built from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrontEndSettings {
    /// Input samples and symbols in the same time.
    inputs: u32,
    symbols: u32,
    carrier: Phase,
    blanker: bool,
}

impl FrontEndSettings {
    /// For the carrier that advances by `carrier` for each sample, with the blanker on up to 70 Bd. It is `None` unless a
    /// symbol has from 8 to a million samples, and the sample rate is under 2 MHz.
    pub const fn new(sample_rate_hz: u32, rate: SymbolRate, carrier: Phase) -> Option<Self> {
        let (inputs, symbols) = (sample_rate_hz.wrapping_mul(rate.seconds()), rate.symbols());
        if sample_rate_hz >= 2_000_000 || symbols == 0 || !matches!(inputs / symbols, PERIODS_PER_SYMBOL..=1_000_000) {
            return None;
        }
        Some(Self { inputs, symbols, carrier, blanker: symbols <= FASTEST_BLANKED_BAUD * rate.seconds() })
    }

    /// For an input that has been decimated from that sample rate by `factor`, so that `carrier` is for each of its own
    /// samples. It is `None` if too few are left.
    pub const fn decimated(self, factor: u32) -> Option<Self> {
        match self.symbols.checked_mul(factor) {
            Some(symbols @ 1..) if self.inputs / symbols >= PERIODS_PER_SYMBOL => Some(Self { symbols, ..self }),
            _ => None,
        }
    }

    /// Turns the noise blanker on or off.
    #[must_use]
    pub const fn blanker(self, blanker: bool) -> Self {
        Self { blanker, ..self }
    }
}

/// Moves a carrier to 0 Hz, and keeps 1.5 times the baud rate on each side of it at four samples a symbol.
///
/// ```text
/// Downconverter ─► Resampler ─► Blanker ─► droop filter ─► HalfBand
///                  to 8 samples a symbol                    to 4
/// ```
///
/// The resampler is left out when the downconverter lands on the rate. The response is flat within 0.1 dB to the baud
/// rate. Outputs are [`Point`]s, so a full-scale I/Q tone gives 2^23.
///
/// ```
/// use psk31_demod::{FrontEnd, FrontEndSettings, SymbolRate};
/// use psk31_dsp::{Filter, Phase};
///
/// let settings = FrontEndSettings::new(8000, SymbolRate::PSK31, Phase::from_ratio(1000, 8000)).unwrap();
/// assert_eq!(FrontEnd::new(settings).apply([0i16; 8000]).count(), 125);
/// ```
#[derive(Clone, Debug)]
pub struct FrontEnd {
    settings: FrontEndSettings,
    downconverter: Downconverter,
    resampler: Option<Resampler>,
    blanker: Option<Blanker>,
    droop_filter: Fir<3>,
    half_band: HalfBand,
    /// The wide-band levels of the downconverter's outputs in this period: their sum and their number.
    level_sum: u32,
    level_count: u32,
    decimation: u32,
    /// Outputs by which the signal is delayed, to the nearest.
    delay: u8,
}

impl FrontEnd {
    /// One that gives silence until it is [configured](Self::configure). It is all zeros, so a `static` takes no flash.
    pub const SILENT: Self = Self {
        settings: FrontEndSettings { inputs: 0, symbols: 0, carrier: Phase::ZERO, blanker: false },
        downconverter: Downconverter::SILENT,
        resampler: None,
        blanker: None,
        droop_filter: Fir::new([0; 3]),
        half_band: HalfBand::new(),
        level_sum: 0,
        level_count: 0,
        decimation: 0,
        delay: 0,
    };

    /// A front end that has heard silence.
    pub fn new(settings: FrontEndSettings) -> Self {
        let mut front_end = Self::SILENT;
        front_end.configure(settings);
        front_end
    }

    /// Starts afresh, in place: this type is large for a small stack.
    pub fn configure(&mut self, settings: FrontEndSettings) {
        self.settings = settings;
        self.reset();
    }

    /// Forgets what it has heard, and goes back to its carrier.
    pub fn reset(&mut self) {
        let FrontEndSettings { inputs, symbols, carrier, blanker } = self.settings;
        let periods = PERIODS_PER_SYMBOL * symbols;
        let Some(inputs_per_period) = inputs.checked_div(periods) else { return };
        self.decimation = inputs_per_period.clamp(1, Downconverter::MAX_DECIMATION as u32);
        self.downconverter.reset(carrier, self.decimation as usize);
        let converted = periods * self.decimation;
        self.resampler = if inputs == converted { None } else { Resampler::new(inputs, converted) };

        // The time between the downconverter's outputs, in periods, in Q8 and rounded up.
        let spacing = Phase::from_ratio(converted as i32, inputs).to_bits().wrapping_sub(1) / (1 << 24) + 1;
        // Both of the splines droop as a blur does whose variance is a third of their spacing squared. Side taps of minus
        // half the variance take it away again: from Q16 to Q14, that is a 24th of the squares.
        let squares = spacing * spacing + if self.resampler.is_some() { 1 << 16 } else { 0 };
        let side = (squares / 24) as i16;
        self.droop_filter = Fir::new([-side, (1 << 14) + 2 * side, -side]);
        self.half_band = HalfBand::new();

        // The resampler's delay is two periods, as the downconverter's is without it. With it, that is added. In Q4.
        let added_periods = if self.resampler.is_some() { spacing / 8 } else { 0 };
        self.blanker = blanker.then(|| Blanker::new(((added_periods + 4) / 16) as u8));
        self.delay = self.filter_delay() + u8::from(added_periods >= 16);
        self.level_sum = 0;
        self.level_count = 0;
    }

    /// Whether it has been given settings.
    pub const fn is_configured(&self) -> bool {
        self.decimation > 0
    }

    /// Takes samples off the front of a slice until an output is complete, or the slice is empty.
    pub fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Point> {
        loop {
            let mut sample = self.downconverter.pull(samples)?;
            let mut level = self.downconverter.level();
            if let Some(resampler) = &mut self.resampler {
                self.level_sum = self.level_sum.saturating_add(level);
                self.level_count += 1;
                let Some(resampled) = resampler.push(sample) else { continue };
                sample = resampled;
                level = core::mem::take(&mut self.level_sum) / core::mem::take(&mut self.level_count);
            }
            if let Some(blanker) = &mut self.blanker {
                sample = blanker.push(sample, level);
            }
            if let Some(output) = self.droop_filter.push(sample).and_then(|flat| self.half_band.push(flat)) {
                return Some(output);
            }
        }
    }

    /// The weakest baseband amplitude that can be told from an alias of something strong in the passband.
    pub fn alias_floor(&self) -> u32 {
        let level = self.blanker.as_ref().map_or(self.downconverter.level() << 8, Blanker::usual_level);
        level / self.decimation.max(1) / ALIAS_REJECTION
    }

    /// Changes the carrier that [`tune`](Self::tune) and [`reset`](Self::reset) go by.
    pub const fn set_carrier(&mut self, carrier: Phase) {
        self.settings.carrier = carrier;
    }

    /// Tunes to `offset` from the carrier, without a jump in phase.
    pub fn tune(&mut self, offset: Offset) {
        let baud = Phase::from_ratio(self.settings.symbols as i32, self.settings.inputs).to_bits();
        let away = Phase::from_signed(((i64::from(offset.to_bits()) * i64::from(baud)) >> 16) as i32);
        self.downconverter.retune(self.settings.carrier + away);
    }

    /// Outputs that are still on the old frequency after [`tune`](Self::tune), less a half.
    pub fn tuning_delay(&self) -> u8 {
        self.filter_delay() + u8::from(self.resampler.is_some())
    }

    /// In outputs, without the resampler.
    fn filter_delay(&self) -> u8 {
        DELAY + if self.settings.blanker { Blanker::DELAY / 2 } else { 0 }
    }

    /// The input on which an output is centred. Both are counted from the last reset.
    pub fn input_at(&self, output: u64) -> u64 {
        mul_div(output.saturating_sub(self.delay.into()), self.settings.inputs, self.outputs())
    }

    /// The output that is centred on an input.
    pub fn output_at(&self, input: u64) -> u64 {
        mul_div(input, self.outputs(), self.settings.inputs).wrapping_add(self.delay.into())
    }

    /// Outputs in the time of `settings.inputs`.
    fn outputs(&self) -> u32 {
        self.settings.symbols * (PERIODS_PER_SYMBOL / 2)
    }
}

impl<S: Sample> Filter<S> for FrontEnd {
    type Output = Point;

    fn feed(&mut self, input: S) -> Option<Point> {
        self.pull(&mut &[input][..])
    }
}
