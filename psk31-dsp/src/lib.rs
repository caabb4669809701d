#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod agc;
mod blanker;
mod boxcar;
mod channeliser;
mod decimator;
mod dot;
mod downconverter;
pub mod fft;
mod filter;
mod fir;
pub mod fixed;
mod half_band;
// This is for the other crates of the family alone.
#[doc(hidden)]
pub mod long;
mod loop_filter;
mod modulator;
mod nco;
mod notch;
mod phase;
mod resampler;
mod sample;
mod sampler;
mod scaler;
mod spectrum;
mod timing;
mod units;

pub use agc::Agc;
pub use blanker::Blanker;
pub use boxcar::Boxcar;
pub use channeliser::Channeliser;
pub use decimator::Decimator;
pub use downconverter::Downconverter;
pub use filter::{Filter, Progress};
pub use fir::Fir;
pub use half_band::HalfBand;
pub use loop_filter::{LoopFilter, LoopLimits};
pub use modulator::Modulator;
pub use nco::{Mixer, Nco};
pub use notch::Notch;
pub use num_complex::Complex;
pub use phase::Phase;
pub use resampler::Resampler;
pub use sample::Sample;
pub use sampler::{Strobe, SymbolSampler};
pub use scaler::{FloatSample, Scaler};
pub use spectrum::SpectrumAnalyser;
pub use timing::TimingRecovery;
pub use units::{Drift, Frequency, Gain};
