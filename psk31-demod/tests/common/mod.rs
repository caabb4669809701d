//! Baseband in floating point, for the stages to be measured against.
#![allow(dead_code, reason = "each test file uses a part")]

use psk31_demod::{History, Keying};
use psk31_dsp::Complex;
use psk31_dsp::fixed::Point;
use std::f64::consts::{PI, TAU};

pub(crate) type Float = Complex<f64>;

pub(crate) fn turn(turns: f64) -> Float {
    Float::new((TAU * turns).cos(), (TAU * turns).sin())
}

pub(crate) fn float(point: Point) -> Float {
    Float::new(point.re.into(), point.im.into())
}

pub(crate) fn point(value: Float) -> Point {
    Point::new(value.re.round() as i32, value.im.round() as i32)
}

pub(crate) fn size(value: Float) -> f64 {
    value.norm_sqr().sqrt()
}

fn random(seed: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1), |&state| {
        let state = state ^ state << 13;
        let state = state ^ state >> 7;
        Some(state ^ state << 17)
    })
    .skip(1)
}

pub(crate) fn random_bits(count: usize, seed: u64) -> Vec<bool> {
    random(seed).map(|value| value >> 40 & 1 == 1).take(count).collect()
}

/// Nearly Gaussian noise with a power of 1.
pub(crate) fn noise(seed: u64) -> impl Iterator<Item = Float> {
    let part = |value: u64| (value.to_le_bytes().map(f64::from).iter().sum::<f64>() - 1020.0) / 209.0 / 2f64.sqrt();
    random(seed).zip(random(!seed)).map(move |(re, im)| Float::new(part(re), part(im)))
}

/// The point of each symbol, from a first one of 1.
pub(crate) fn points(keying: Keying, bits: &[bool]) -> Vec<Float> {
    let (mut register, mut all) = (0u16, vec![Float::from(1.0)]);
    for &bit in bits {
        register = register << 1 | u16::from(bit);
        all.push(all[all.len() - 1] * turn(f64::from(keying.quarter_turns(register & 31)) / 4.0));
    }
    all
}

/// Four samples a symbol, with the first symbol centred on the first sample, `offset` baud rates high.
pub(crate) fn baseband(points: &[Float], offset: f64) -> Vec<Float> {
    let sample = |index: usize| {
        let old = (1.0 + (PI * (index % 4) as f64 / 4.0).cos()) / 2.0;
        (points[index / 4] * old + points[index / 4 + 1] * (1.0 - old)) * turn(offset * index as f64 / 4.0)
    };
    (0..4 * (points.len() - 1)).map(sample).collect()
}

pub(crate) fn history(samples: impl IntoIterator<Item = Float>) -> History {
    let mut history = History::new();
    samples.into_iter().for_each(|sample| history.push(point(sample)));
    history
}
