//! How a monitor's input is dealt out to its tasks.

use super::task::{Origin, Task};
use crate::settings::HIGHEST_RATE_HZ;
use crate::{Complex, Sample, ScanSettings, SettingsError};
use alloc::boxed::Box;
use alloc::vec::Vec;
use psk31_dsp::fixed::Short;
use psk31_dsp::{Channeliser, Decimator, Scaler};

/// The fastest I/Q.
pub(super) const HIGHEST_IQ_RATE_HZ: u32 = 3_200_000;

/// A wider passband is split into parts, so that several cores can share it.
const WIDEST_WHOLE_HZ: u32 = 100_000;

/// Parts are at most this far apart, and the sample rate has at least so many.
const WIDEST_PART_HZ: u32 = 192_000;
const FEWEST_PARTS: u32 = 8;

/// What a part or a decimated band has beyond each end of its own share: half of the widest mode, and a little more.
const MARGIN_HZ: i32 = 2000;

/// Outputs of each part that the filter bank gives at once.
const RUN: usize = 128;

pub(super) enum Splitter {
    /// Each task has the samples of its channel.
    Channels,
    /// Each has the one narrow band. Its level is raised if it is faint.
    Narrow(Box<(Decimator, Scaler<Complex<f32>>)>),
    /// Each has a sub-band. The input's level is raised if it is faint.
    Parts(Box<Scaler<Complex<f32>>>, Box<Channeliser>, Vec<[i16; 2]>),
}

/// What one listener is given.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) settings: ScanSettings,
    pub(super) origin: Origin,
}

impl Splitter {
    /// The splitter for some settings, and the shares that it gives.
    pub(super) fn new(settings: &ScanSettings, channels: usize) -> Result<(Self, Vec<Share>), SettingsError> {
        let (rate, can_split) = (settings.sample_rate_hz, settings.iq && channels == 1);
        let (low_hz, high_hz) = settings.edges_hz(if can_split { HIGHEST_IQ_RATE_HZ } else { HIGHEST_RATE_HZ })?;
        if can_split && high_hz.abs_diff(low_hz) > WIDEST_WHOLE_HZ {
            Self::parts(settings, (low_hz, high_hz)).ok_or(SettingsError::Memory)
        } else if rate > HIGHEST_RATE_HZ {
            Self::narrow(settings, (low_hz, high_hz)).ok_or(SettingsError::Memory)
        } else {
            let share = |channel: usize| Share { settings: *settings, origin: Origin::of(channel as u8) };
            Ok((Self::Channels, (0..channels).map(share).collect()))
        }
    }

    fn narrow(settings: &ScanSettings, (low_hz, high_hz): (i32, i32)) -> Option<(Self, Vec<Share>)> {
        let (centre_hz, reach_hz) = ((low_hz + high_hz) / 2, (high_hz - low_hz + 1) / 2 + MARGIN_HZ);
        let decimator = Decimator::new(settings.sample_rate_hz, centre_hz, 2 * reach_hz as u32)?;
        let (factor, delay) = (decimator.factor().into(), decimator.delay().into());
        let shown_hz = (low_hz as f32, high_hz as f32);
        let origin = Origin { centre_hz: centre_hz as f32, factor, delay, shown_hz, ..Origin::of(0) };
        let share = Share::new(settings, origin, (low_hz - centre_hz, high_hz - centre_hz));
        Some((Self::Narrow(Box::new((decimator, Scaler::new(share.settings.sample_rate_hz)))), [share].into()))
    }

    fn parts(settings: &ScanSettings, (low_hz, high_hz): (i32, i32)) -> Option<(Self, Vec<Share>)> {
        let rate = settings.sample_rate_hz;
        let ways = rate.div_ceil(WIDEST_PART_HZ).next_power_of_two().max(FEWEST_PARTS);
        let band_at = |hz: i32| (hz * ways as i32 + rate as i32 / 2).div_euclid(rate as i32);
        let (bands, spacing_hz) = (band_at(low_hz)..band_at(high_hz - 1) + 1, rate as f32 / ways as f32);
        let share = |band: i32| {
            let (centre_hz, factor) = (band as f32 * spacing_hz, u64::from(ways / 2));
            let shown_hz = (centre_hz - spacing_hz / 2.0, centre_hz + spacing_hz / 2.0);
            let origin = Origin {
                centre_hz,
                factor,
                delay: factor * (Channeliser::DELAY as u64 - 1),
                shown_hz,
                ..Origin::of(0)
            };
            let reach_hz = spacing_hz as i32 / 2 + MARGIN_HZ;
            let [low_hz, high_hz] = [low_hz, high_hz].map(|hz| (hz - centre_hz as i32).clamp(-reach_hz, reach_hz));
            Share::new(settings, origin, (low_hz, high_hz))
        };
        let mut bank = Box::new(Channeliser::MUTE);
        bank.start(ways as usize, bands.clone()).then_some(())?;
        Some((
            Self::Parts(Box::new(Scaler::new(rate)), bank, alloc::vec![[0; 2]; bands.len() * RUN]),
            bands.map(share).collect(),
        ))
    }

    /// Adds samples to the tasks'. The first is of the channel `first`. With `is_last`, nothing is held back.
    pub(super) fn deal<S: Sample>(
        &mut self,
        samples: &[S],
        (first, channels): (usize, usize),
        is_last: bool,
        tasks: &mut [Task],
    ) {
        match self {
            Self::Channels => {
                for task in tasks {
                    let own = samples.iter().skip((usize::from(task.origin.channel) + channels - first) % channels);
                    task.samples.extend(own.step_by(channels).map(|sample| sample.to_iq()));
                }
            }
            Self::Narrow(stages) => {
                let (decimator, scaler) = &mut **stages;
                let mut keep = |block: &[Short]| tasks.iter_mut().for_each(|task| task.samples.extend(block));
                decimator.process(samples, |point| {
                    scaler.process([Complex::new(point.re as f32, point.im as f32) / (1 << 23) as f32], &mut keep);
                });
                if is_last {
                    scaler.flush(keep);
                }
            }
            Self::Parts(scaler, channeliser, outputs) => {
                let mut keep = |mut block: &[Short]| {
                    while !block.is_empty() {
                        let count = channeliser.pull(&mut block, outputs, RUN, RUN);
                        for (task, own) in tasks.iter_mut().zip(outputs.chunks(RUN)) {
                            task.samples.extend(own[..count].iter().map(|&[re, im]| Complex::new(re, im)));
                        }
                    }
                };
                scaler.process(samples.iter().map(|sample| Complex::<f32>::from_iq(sample.to_iq())), &mut keep);
                if is_last {
                    scaler.flush(keep);
                }
            }
        }
    }
}

impl Share {
    /// `passband_hz` counts from the origin's centre.
    fn new(whole: &ScanSettings, origin: Origin, passband_hz: (i32, i32)) -> Self {
        let sample_rate_hz = (whole.sample_rate_hz + origin.factor as u32 / 2) / origin.factor as u32;
        Self { settings: ScanSettings { sample_rate_hz, passband_hz: Some(passband_hz), ..*whole }, origin }
    }
}
