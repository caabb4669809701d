#![doc = include_str!("../README.md")]
#![no_std]

mod dot;
mod downconverter;
mod fir;
mod half_band;
mod long;
mod modulator;
mod nco;
mod phase;
mod resampler;
mod sample;
mod sampler;
mod timing;

pub use downconverter::Downconverter;
pub use fir::Fir;
pub use half_band::HalfBand;
pub use modulator::Modulator;
pub use nco::{Mixer, Nco};
pub use num_complex::Complex;
pub use phase::Phase;
pub use resampler::Resampler;
pub use sample::Sample;
pub use sampler::{Strobe, SymbolSampler};
pub use timing::TimingRecovery;
