//! The engine for single-carrier BPSK and QPSK: a [`BitReceiver`] that takes [`Settings`], and a reader of its bits.

use super::event::Event;
use super::meters::Meters;
use super::reader::{Read, Reader};
use super::receive::Controls;
use crate::error::SettingsError;
use crate::settings::{Afc, Band, Settings, Squelch};
use psk31_demod::mlse::Detector;
use psk31_demod::{
    BitEvent, BitReceiver, Equalise, FrontEndSettings, Measurements, Offset, ScopeReference, SymbolRate,
};
use psk31_dsp::Sample;
use varicode::psk31;

const NEW_READER: Reader<psk31::Decoder> = Reader::new(psk31::Decoder::new());

#[derive(Clone, Debug)]
pub struct Single<D> {
    band: Band,
    carrier_hz: f32,
    /// The carrier from which the last over is measured. It stays behind when the receiver is tuned away from that.
    measured_from_hz: f32,
    baud: SymbolRate,
    reader: Reader<psk31::Decoder>,
    bits: BitReceiver<D>,
}

impl<D: Detector> Single<D> {
    /// It is all zeros, so that a `static` takes no flash.
    pub(crate) const fn new(detector: D) -> Self {
        let (band, baud) = (Band::NONE, SymbolRate::STOPPED);
        Self {
            band,
            carrier_hz: 0.0,
            measured_from_hz: 0.0,
            baud,
            reader: NEW_READER,
            bits: BitReceiver::new(detector),
        }
    }

    pub(crate) fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        settings.mode.check_basic()?;
        let band = settings.band()?;
        let front_end =
            FrontEndSettings::new(settings.sample_rate_hz, settings.mode.baud, band.step(settings.carrier_hz)?);
        self.start(settings, front_end.ok_or(SettingsError::Baud)?, settings.pull_in()?);
        self.band = band;
        Ok(())
    }

    /// Starts afresh with a front end of the caller's making, which may be for an input that has been decimated.
    pub(crate) fn start(&mut self, settings: &Settings, front_end: FrontEndSettings, pull_in: Offset) {
        (self.carrier_hz, self.baud, self.reader) = (settings.carrier_hz, settings.mode.baud, NEW_READER);
        self.bits.configure(front_end, settings.mode.keying(settings.reverse), self.baud, pull_in);
        self.set_afc(settings.afc);
        self.set_squelch(settings.squelch);
        self.set_symbol_events(settings.symbol_events);
    }

    /// Sets the number of the next sample, straight after a start. Any over that was under way is forgotten.
    pub(crate) fn count_from(&mut self, sample: u64) {
        self.bits.count_from(sample);
    }

    pub(crate) fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.retune_through(carrier_hz, &())
    }

    /// Like [`retune`](Self::retune), with the equaliser of [`pull_through`](Self::pull_through).
    pub(crate) fn retune_through(&mut self, carrier_hz: f32, equaliser: &impl Equalise) -> Result<(), SettingsError> {
        let higher = Offset::from_hz(carrier_hz - self.carrier_hz, self.baud);
        if self.bits.retune(self.band.step(carrier_hz)?, higher, equaliser) {
            // Written so that it is exact when the two are the same.
            self.measured_from_hz = carrier_hz - (self.carrier_hz - self.measured_from_hz);
        }
        self.carrier_hz = carrier_hz;
        Ok(())
    }

    pub(crate) fn set_symbol_events(&mut self, symbol_events: bool) {
        self.bits.set_scope(symbol_events);
    }

    /// That of the last [`Event::Symbol`].
    pub(crate) fn symbol_reference(&self) -> ScopeReference {
        self.bits.scope_reference()
    }

    /// The sample up to which a signal has surely been there.
    pub(crate) fn heard_to(&self) -> u64 {
        self.bits.heard_to()
    }

    pub(crate) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        self.pull_through(samples, &mut ())
    }

    /// The next event of a flush. When there is none, the receiver has started afresh.
    pub(crate) fn pull_last(&mut self) -> Option<Event> {
        self.pull_last_through(&mut ())
    }

    /// Like [`pull`](Self::pull), with the baseband passed through an `equaliser` that is the same in each call.
    pub(crate) fn pull_through<S: Sample>(
        &mut self,
        samples: &mut &[S],
        equaliser: &mut impl Equalise,
    ) -> Option<Event> {
        loop {
            let heard = self.bits.pull(samples, equaliser)?;
            if let Some(event) = self.read(heard) {
                return Some(event);
            }
        }
    }

    /// Like [`pull_last`](Self::pull_last), with that equaliser.
    pub(crate) fn pull_last_through(&mut self, equaliser: &mut impl Equalise) -> Option<Event> {
        loop {
            let heard = self.bits.pull_last(equaliser)?;
            if let Some(event) = self.read(heard) {
                return Some(event);
            }
        }
    }

    #[inline]
    fn read(&mut self, heard: BitEvent) -> Option<Event> {
        match heard {
            BitEvent::Found { sample, .. } => {
                self.measured_from_hz = self.carrier_hz;
                Some(Event::new_found(sample))
            }
            BitEvent::Bit { soft, follows_gap, sample, .. } => {
                if follows_gap {
                    self.reader = NEW_READER;
                }
                let Read::Character(character) = self.reader.push(soft)? else { return None };
                Some(Event::new_byte(character.byte, sample, character.confidence))
            }
            BitEvent::Lost { ending, sample, .. } => Some(Event::Lost { sample, meters: self.last_meters(), ending }),
            BitEvent::ScopePoint { point, shift, sample, .. } => Some(Event::new_symbol(point, shift, sample)),
            BitEvent::ScopeBit { bit, sample, .. } => Some(Event::new_bit(bit, sample)),
            _ => None,
        }
    }

    fn last_meters(&self) -> Meters {
        let Measurements { offset, powers, imd, clock_error_ppm, .. } = self.bits.measurements();
        Meters { carrier_hz: self.measured_from_hz, baud: self.baud, offset, powers, imd, clock_error_ppm, carriers: 1 }
    }
}

impl<D: Detector> Controls for Single<D> {
    fn set_squelch(&mut self, squelch: Squelch) {
        self.bits.set_squelch_off(squelch == Squelch::Off);
    }

    fn set_afc(&mut self, afc: Afc) {
        self.bits.set_tracking(afc.tracking());
    }

    fn meters(&self) -> Option<Meters> {
        self.bits.is_in_over().then(|| self.last_meters())
    }

    fn is_busy(&self) -> bool {
        self.bits.is_busy()
    }
}
