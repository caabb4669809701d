//! Signals that share the bands with PSK31 and are not in its family.

use crate::signal::{Baseband, RATE, shifted, with_unit_power};
use crate::{Rng, channel};
use psk31_modem::Complex;
use rand::Rng as _;
use std::f64::consts::{PI, TAU};

/// Something that a scanner should not list.
#[derive(Clone, Copy, Debug)]
pub enum Impostor {
    /// Random tones with a continuous phase, as RTTY, FT8, JS8 and MFSK send.
    Fsk {
        /// Tones a second.
        baud: f64,
        /// How many there are to choose from.
        tones: u32,
        /// From one to the next.
        spacing_hz: f64,
    },
    /// Random symbols on one or more carriers, as HFDL, Clover, Pactor and MT63 send.
    Psk {
        /// Symbols a second.
        baud: f64,
        /// How many phases they have.
        phases: u32,
        /// How many carriers there are.
        carriers: u32,
        /// From one to the next.
        spacing_hz: f64,
    },
    /// Random dots and dashes.
    Morse,
    /// Harmonics of the mains, at this frequency.
    Buzz(f64),
}

impl Impostor {
    /// One of each kind that is common, by name.
    pub const ALL: [(&str, Self); 11] = [
        ("RTTY", Self::Fsk { baud: 45.45, tones: 2, spacing_hz: 170.0 }),
        ("FT8", Self::Fsk { baud: 6.25, tones: 8, spacing_hz: 6.25 }),
        ("JS8 turbo", Self::Fsk { baud: 20.0, tones: 8, spacing_hz: 20.0 }),
        ("Olivia", Self::Fsk { baud: 31.25, tones: 8, spacing_hz: 31.25 }),
        ("Clover", Self::Psk { baud: 31.25, phases: 2, carriers: 4, spacing_hz: 125.0 }),
        ("Pactor II", Self::Psk { baud: 100.0, phases: 2, carriers: 2, spacing_hz: 200.0 }),
        ("MT63", Self::Psk { baud: 10.0, phases: 2, carriers: 64, spacing_hz: 15.625 }),
        ("HFDL", Self::Psk { baud: 1800.0, phases: 4, carriers: 1, spacing_hz: 0.0 }),
        ("Morse", Self::Morse),
        ("50 Hz buzz", Self::Buzz(50.0)),
        ("60 Hz buzz", Self::Buzz(60.0)),
    ];

    /// So many samples of it, with a mean power of 1.
    pub fn baseband(self, count: usize, rng: &mut Rng) -> Baseband {
        let mut choices = |baud: f64, among: u32| -> Vec<f64> {
            (0..(count as f64 * baud / RATE) as usize + 2).map(|_| rng.random_range(0..among).into()).collect()
        };
        let carrier = vec![Complex::new(1.0, 0.0); count];
        let mut sum = vec![Complex::default(); count];
        let mut add = |signal: &[Complex<f32>], hz: &dyn Fn(f64) -> f64| {
            sum.iter_mut().zip(shifted(signal, hz)).for_each(|(sum, sample)| *sum += sample);
        };
        match self {
            Self::Fsk { baud, tones, spacing_hz } => {
                let sent = choices(baud, tones);
                add(&carrier, &|time| (sent[(time * baud) as usize] - f64::from(tones) / 2.0) * spacing_hz);
            }
            Self::Psk { baud, phases, carriers, spacing_hz } => {
                for index in 0..carriers {
                    let sent = choices(baud, phases);
                    let point = |symbol: usize| Complex::cis((TAU * sent[symbol] / f64::from(phases)) as f32);
                    let faded = |time: f64| {
                        let old = (1.0 + (PI * time.fract()).cos() as f32) / 2.0;
                        point(time as usize) * old + point(time as usize + 1) * (1.0 - old)
                    };
                    let signal: Baseband = (0..count).map(|sample| faded(sample as f64 * baud / RATE)).collect();
                    add(&signal, &|_| (f64::from(index) - f64::from(carriers - 1) / 2.0) * spacing_hz);
                }
            }
            Self::Morse => add(&channel::morse(count, rng), &|_| 0.0),
            Self::Buzz(mains_hz) => {
                for (harmonic, turn) in (-24..24).zip(choices(48.0 * RATE / count as f64, 360)) {
                    add(&vec![Complex::cis(turn.to_radians() as f32); count], &|_| f64::from(harmonic) * mains_hz);
                }
            }
        }
        with_unit_power(sum)
    }
}
