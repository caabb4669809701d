//! When a deep tuned receiver's helper may sleep. It looks beneath stations that are off the wanted carrier, which costs
//! several times as much as the receiver does, and most of the time there is no such station.
//!
//! The lookout goes by the mean product of each sample of baseband with the conjugate of the one before. For one station
//! of the wanted mode that is nearly all of the power, and its angle is the station's offset.

use crate::{Settings, SettingsError};
use alloc::vec::Vec;
use psk31_demod::{FrontEnd, FrontEndSettings, SAMPLES_PER_SYMBOL};
use psk31_dsp::Complex;
use psk31_dsp::fixed::Short;

/// A station that is within this share of the baud rate of the carrier is the wanted one: 2 Hz at 31 Bd.
pub(super) const ON_CARRIER_BAUDS: f32 = 1.0 / 16.0;

/// The same as the angle by which it turns in one sample of baseband.
const ON_CARRIER_RADIANS: f32 = core::f32::consts::TAU * ON_CARRIER_BAUDS / SAMPLES_PER_SYMBOL as f32;

/// The means are over this many samples of baseband.
const MEMORY: f32 = 256.0;

/// A share of the power in the product that noise does not reach. Noise has 0.3.
const NARROW: f32 = 0.55;

/// A power that is this many times the floor is a signal of some kind. The floor rises by `FLOOR_RISE` a sample.
const OVER_THE_FLOOR: f32 = 2.5;
const FLOOR_RISE: f32 = 1.001;

/// Seconds that the helper is given of what came before it woke, and for which it then stays awake.
const REPLAY_SECONDS: usize = 6;
const AWAKE_SECONDS: usize = 10;

/// What is to be done with the helper.
pub(super) enum Duty {
    /// Give it the samples. So many before them have been left out.
    Listen {
        skipped: u64,
    },
    /// Give it the samples, and then flush it.
    Retire,
    Sleep,
}

pub(super) struct Lookout {
    front_end: FrontEnd,
    rate_hz: usize,
    last: Complex<f32>,
    product: Complex<f32>,
    power: f32,
    floor: f32,
    /// Samples for which the helper stays awake.
    awake_for: usize,
    /// The latest of the samples that the helper has not had, and the number of those before them.
    backlog: Vec<Short>,
    skipped: u64,
}

impl Lookout {
    /// The helper starts awake, since a signal that is there from the first sample does not stand over any floor.
    pub(super) fn new(tuning: &Settings) -> Result<Self, SettingsError> {
        let carrier = tuning.band()?.step(tuning.carrier_hz)?;
        let settings = FrontEndSettings::new(tuning.sample_rate_hz, tuning.mode.baud, carrier);
        let rate_hz = tuning.sample_rate_hz as usize;
        Ok(Self {
            front_end: FrontEnd::new(settings.ok_or(SettingsError::Baud)?.blanker(false)),
            rate_hz,
            last: Complex::default(),
            product: Complex::default(),
            power: 0.0,
            floor: 0.0,
            awake_for: AWAKE_SECONDS * rate_hz,
            backlog: Vec::new(),
            skipped: 0,
        })
    }

    pub(super) fn keep_awake(&mut self) {
        self.awake_for = AWAKE_SECONDS * self.rate_hz;
    }

    /// Takes the next samples, and leaves in their place those that the helper should have.
    pub(super) fn watch(&mut self, samples: &mut Vec<Short>) -> Duty {
        let mut rest = &samples[..];
        while let Some(point) = self.front_end.pull(&mut rest) {
            self.measure(Complex::new(point.re as f32, point.im as f32));
            if self.sees_a_stranger() {
                self.keep_awake();
            }
        }
        if self.awake_for > 0 {
            self.awake_for = self.awake_for.saturating_sub(samples.len());
            samples.splice(..0, self.backlog.drain(..));
            let skipped = core::mem::take(&mut self.skipped);
            return if self.awake_for > 0 { Duty::Listen { skipped } } else { Duty::Retire };
        }
        self.backlog.append(samples);
        if self.backlog.len() >= 2 * REPLAY_SECONDS * self.rate_hz {
            self.skipped += self.backlog.drain(..REPLAY_SECONDS * self.rate_hz).len() as u64;
        }
        Duty::Sleep
    }

    fn measure(&mut self, sample: Complex<f32>) {
        self.product += (sample * core::mem::replace(&mut self.last, sample).conj() - self.product) / MEMORY;
        self.power += (sample.norm_sqr() - self.power) / MEMORY;
        self.floor = if self.floor > 0.0 { self.power.min(self.floor * FLOOR_RISE) } else { self.power };
    }

    /// Whether there is a signal that is not one narrow station on the carrier.
    fn sees_a_stranger(&self) -> bool {
        if self.product.norm_sqr() > (NARROW * self.power) * (NARROW * self.power) {
            self.product.im.abs() > ON_CARRIER_RADIANS * self.product.re
        } else {
            self.power > OVER_THE_FLOOR * self.floor
        }
    }
}
