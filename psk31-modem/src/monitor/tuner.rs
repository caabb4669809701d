//! The controls of a monitor that is tuned to one station.

use super::Monitor;
use super::listener::Listener;
use crate::{Afc, Receive, ScanSettings, Settings, SettingsError, Squelch, Wanted};

/// A helper is moved when the carrier is this many baud rates from the middle of its band.
const HELPER_SLACK_BAUDS: f32 = 0.5;

/// What a tuned monitor was made with. The settings are those of its listeners, after any decimation.
#[derive(Clone, Copy)]
pub(super) struct Tuned {
    pub(super) scan: ScanSettings,
    /// The carrier is the one that the helpers were made for.
    pub(super) receiver: Settings,
    pub(super) wanted: Wanted,
}

/// The controls of the receivers in a tuned [`Monitor`]. Each call applies to every channel, and loses no text.
#[derive(Debug)]
pub struct Tuner<'a>(&'a mut Monitor);

impl Monitor {
    /// Its controls, if it is [following](Self::following) a known mode and carrier.
    pub fn tuner(&mut self) -> Option<Tuner<'_>> {
        self.tuned.is_some().then_some(Tuner(self))
    }
}

impl Tuner<'_> {
    /// See [`Receiver::retune`](crate::Receiver::retune).
    ///
    /// # Errors
    /// If the carrier is out of range, or there is not enough memory. I/Q of over 384 kHz is cut down to 2 kHz on each
    /// side of the first carrier, or 20 kHz with [`Afc::Doppler`], and that is then the range.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        let Some((tuned, origin)) = self.0.tuned.zip(self.0.tasks.first().map(|task| task.origin)) else {
            return Ok(());
        };
        let (low_hz, high_hz) = origin.shown_hz;
        if origin.factor > 1 && !(low_hz..=high_hz).contains(&carrier_hz) {
            return Err(SettingsError::Carrier { min_hz: low_hz as i32, max_hz: high_hz as i32 });
        }
        let own = Settings { carrier_hz: carrier_hz - origin.centre_hz, ..tuned.receiver };
        // The samples that are waiting were heard on the old carrier.
        self.0.tasks.iter_mut().for_each(super::Task::run);
        self.0.tasks.iter_mut().try_for_each(|task| task.listener.retune(own.carrier_hz))?;
        let wanted = tuned.wanted.carrier_hz(carrier_hz);
        self.0.helpers.iter_mut().flatten().for_each(|filter| filter.want(wanted));
        let moved_hz = (own.carrier_hz - tuned.receiver.carrier_hz).abs();
        if moved_hz > HELPER_SLACK_BAUDS * own.mode.baud() {
            self.move_helpers(Tuned { receiver: own, ..tuned })?;
        }
        Ok(())
    }

    /// Changes how the frequency is followed.
    pub fn set_afc(&mut self, afc: Afc) {
        self.receivers().for_each(|receiver| receiver.set_afc(afc));
    }

    /// Changes the squelch.
    pub fn set_squelch(&mut self, squelch: Squelch) {
        self.receivers().for_each(|receiver| receiver.set_squelch(squelch));
    }

    /// Carrier detect: whether somebody is on the air now, in any channel. See [`Receiver::is_busy`](crate::Receiver::is_busy).
    pub fn is_busy(&mut self) -> bool {
        self.receivers().any(|receiver| receiver.is_busy())
    }

    fn receivers(&mut self) -> impl Iterator<Item = &mut dyn Receive<psk31_dsp::fixed::Short>> {
        self.0.tasks.iter_mut().filter_map(|task| task.listener.receiver())
    }

    fn move_helpers(&mut self, tuned: Tuned) -> Result<(), SettingsError> {
        let Some(scan) = Monitor::for_helper(&tuned.scan, &tuned.receiver) else { return Ok(()) };
        for task in self.0.tasks.iter_mut().filter(|task| task.lookout.is_some()) {
            let listener = Listener::scanning(&scan, super::HELPER_ROOM)?;
            task.replace(listener, super::Lookout::new(&tuned.receiver)?);
        }
        self.0.tuned = Some(tuned);
        Ok(())
    }
}
