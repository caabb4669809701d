//! A BPSK31 receiver for the smallest parts, from the public stages. It has to be tuned within 3 Hz.
//!
//! ```text
//! boxcar ─► carrier loop ─► matched filter and clock ─► AGC ─► whitening ─► trellis ─► Varicode
//!                ▲                                                            │
//!                └────────────────────────────────────────────────────────────┘
//! ```
//!
//! Unlike `Receiver` it does not search, go back, or ride through mishaps, and a strong neighbour can be heard. Its
//! squelch only mutes, so it can cut the first word, and an over with no postamble ends in stray characters.

use psk31_modem::demod::fading::{Bandwidth, NOMINAL, NOMINAL_POWER};
use psk31_modem::demod::mlse::{Branches, Detection, Detector, Trellis};
use psk31_modem::demod::whiten::whiten;
use psk31_modem::demod::{BAUD, Keying, SAMPLES_PER_SYMBOL};
use psk31_modem::dsp::fixed::{Point, Short, ZERO, clip, magnitude, mul_conj, smooth, to_short};
use psk31_modem::dsp::{Boxcar, Frequency, Gain, Mixer, Phase, Strobe, TimingRecovery};
use psk31_modem::varicode::psk31::Decoder;

/// The sample rate.
pub const RATE_HZ: u32 = 8000;

/// Samples in a quarter of a symbol.
const BLOCK: u8 = (RATE_HZ * 32 / 1000 / SAMPLES_PER_SYMBOL as u32) as u8;

/// How far the frequency is followed: 4 Hz.
const REACH: Frequency = BAUD.times_ratio(1, 8);

/// The step of frequency that takes out a turn in each symbol of 1 / [`NOMINAL_POWER`] radians.
const WHOLE_STEP: i32 = 163;

/// There is a signal while the error is under so many 16ths of the power. Noise leaves about 10.
const SIGNAL_SIXTEENTHS: i32 = 6;

/// Symbols for which the loops stay wide after a signal is first heard.
const PULL_IN: u8 = 24;

/// Symbols of signal before bytes are let through. Fewer lets noise print, and more loses the first character.
const OPEN_AFTER: u8 = 8;

/// Ones in a row that end an over.
const POSTAMBLE_ONES: u8 = 16;

/// Audio in, bytes out.
pub struct TinyReceiver {
    boxcar: Boxcar,
    mixer: Mixer,
    clock: TimingRecovery,
    /// The mean size of a symbol.
    level: i32,
    /// The last three symbols, oldest first.
    symbols: [Short; 3],
    trellis: Trellis<4>,
    /// The mean power of what the best survivor leaves unexplained.
    error: i32,
    /// Symbols for which there has been a signal.
    age: u8,
    /// Ones in a row.
    ones: u8,
    decoder: Decoder,
}

impl TinyReceiver {
    /// One that listens on this carrier.
    pub fn new(carrier_hz: u16) -> Option<Self> {
        let mut trellis = Trellis::new();
        trellis.configure(Keying::Bpsk);
        Some(Self {
            boxcar: Boxcar::new(Phase::from_ratio(carrier_hz.into(), RATE_HZ), BLOCK)?,
            mixer: Mixer::new(Phase::ZERO),
            clock: TimingRecovery::new(),
            level: 0,
            symbols: [to_short(ZERO); 3],
            trellis,
            error: NOMINAL_POWER,
            age: 0,
            ones: 0,
            decoder: Decoder::new(),
        })
    }

    /// Takes a block of samples, of any length, and hands over each byte.
    pub fn process(&mut self, mut samples: &[i16], mut output: impl FnMut(u8)) {
        while let Some(baseband) = self.boxcar.pull(&mut samples) {
            if let Some(byte) = self.clock.push(self.mixer.push(baseband)).and_then(|strobe| self.symbol(strobe)) {
                output(byte);
            }
        }
    }

    fn symbol(&mut self, strobe: Strobe) -> Option<u8> {
        self.symbols = [self.symbols[1], self.symbols[2], self.levelled(strobe.centre)];
        let tracker = Bandwidth::step(if self.age < PULL_IN { 4 } else { 1 });
        let detection =
            self.trellis.push(&Branches::new(whiten(self.symbols), Keying::Bpsk, tracker.gains(), self.error));

        // A cost is a quarter of a power.
        smooth(&mut self.error, 4 * detection.best.cost.min(NOMINAL_POWER), 4);
        let is_signal = self.error < NOMINAL_POWER / 16 * SIGNAL_SIXTEENTHS;
        self.ones = if detection.bit.bit { self.ones.saturating_add(1) } else { 0 };
        if self.ones >= POSTAMBLE_ONES {
            self.error = 4 * NOMINAL_POWER;
        }
        self.age = if is_signal { self.age.saturating_add(1) } else { 0 };
        self.steer(&detection);
        self.decoder.push(detection.bit.bit)?.ok().filter(|_| self.age >= OPEN_AFTER)
    }

    /// The AGC. It scales a symbol to a quarter of the nominal size, as whitening wants it.
    fn levelled(&mut self, symbol: Point) -> Short {
        let size = magnitude(symbol) as i32;
        smooth(&mut self.level, size, 5);
        self.level = self.level.max(size / 2);
        to_short(clip(Gain::from_ratio(NOMINAL as u16 / 4, self.level as u32).apply(symbol), NOMINAL))
    }

    /// A first-order loop on how far the channel turned. Without a signal, the frequency leaks back to zero.
    fn steer(&mut self, detection: &Detection) {
        let turned = mul_conj(detection.best.channel.prediction(), detection.predicted).im;
        let step = turned.clamp(-NOMINAL_POWER, NOMINAL_POWER) * WHOLE_STEP / if self.age < PULL_IN { 8 } else { 64 };
        let frequency = Frequency::from_bits(self.mixer.step().to_signed());
        let leak = if self.age == 0 { frequency.times_ratio(1, 32) } else { Frequency::ZERO };
        self.mixer.retune((frequency + Frequency::from_bits(step) - leak).limited_to(REACH).phase_after(1));
    }
}
