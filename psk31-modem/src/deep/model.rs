//! What a model of text is asked.

/// Knows a language well enough to guess the next bit of its Varicode.
///
/// The receiver limits every answer, so that no text is impossible, and it learns how far to trust the model from the
/// text so far.
///
/// ```
/// use psk31_modem::{Context, DeepReceiver, Mode, Settings, TextModel};
///
/// /// Expects little but digits.
/// struct Telemetry;
///
/// impl TextModel for Telemetry {
///     fn log_odds(&self, context: &Context) -> i16 {
///         let digits_after = |bit| (b'0'..=b'9').filter(|&byte| context.next_bit(byte) == Some(bit)).count();
///         (256.0 * ((digits_after(true) as f32 + 0.1) / (digits_after(false) as f32 + 0.1)).ln()) as i16
///     }
/// }
///
/// let rx = DeepReceiver::with_model(&Settings::audio(Mode::BPSK31, 8000, 1000.0), Telemetry)?;
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
pub trait TextModel {
    /// The natural logarithm of the odds that the next bit is a one, times 256. It is asked about 64 times a symbol,
    /// and only within a character.
    fn log_odds(&self, context: &Context) -> i16;
}

impl<M: TextModel + ?Sized> TextModel for &M {
    fn log_odds(&self, context: &Context) -> i16 {
        (**self).log_odds(context)
    }
}

/// One guess at the text so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// Newest lowest.
    pub(super) recent: u64,
    pub(super) bits: u16,
    pub(super) decoder: varicode::psk31::Decoder,
    /// Whether the last bit was a zero that closed no character.
    pub(super) idling: bool,
}

impl Context {
    /// At the start of a line, in idle.
    pub(super) const START: Self = Self {
        recent: u64::from_be_bytes(*b"      \r\n"),
        bits: 0,
        decoder: varicode::psk31::Decoder::new(),
        idling: true,
    };

    /// The last eight bytes, oldest first.
    pub const fn recent(&self) -> [u8; 8] {
        self.recent.to_be_bytes()
    }

    /// The bits of the character under way, newest lowest. The first is always a one.
    pub const fn bits(&self) -> u16 {
        self.bits
    }

    /// The bit that comes next if the character under way is `byte`, or `None` if it cannot be.
    pub fn next_bit(&self, byte: u8) -> Option<bool> {
        let mut code = varicode::psk31::encode(byte);
        let length = u16::BITS - self.bits.leading_zeros();
        let sent = code.by_ref().take(length as usize).fold(0, |bits, bit| bits << 1 | u16::from(bit));
        code.next().filter(|_| sent == self.bits)
    }

    pub(super) fn after(mut self, bit: bool) -> Self {
        self.idling = self.bits == 0 && !bit;
        if let Some(Ok(byte)) = self.decoder.push(bit) {
            self.recent = self.recent << 8 | u64::from(byte);
        }
        self.bits = if self.decoder.is_idle() { 0 } else { self.bits & 0x8000 | self.bits << 1 | u16::from(bit) };
        self
    }
}
