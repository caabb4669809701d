//! Draws the plots of `docs/how-psk31-works.md`.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use psk31_bench::plot::{BLUE, FONT, GREY, ORANGE, chart, legend, line, picture};
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, seeded, text};
use psk31_modem::{Complex, Event, Mode, Receiver, Settings, varicode};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Samples in a symbol.
const SYMBOL: usize = 256;

fn envelope(area: &Area<'_>) -> Result<()> {
    let bits: Vec<bool> = [false; 3].into_iter().chain(varicode::psk31::bits(*b"te")).chain([false; 2]).collect();
    let signal = signal::modulate(Mode::BPSK31, &bits, 0.0);
    let peak = signal.iter().fold(0f32, |peak, sample| peak.max(sample.re));
    let milliseconds = |index: usize| index as f64 * 1000.0 / f64::from(RATE_HZ);
    let levels = || (0..).map(milliseconds).zip(signal[SYMBOL..].iter().map(|sample| f64::from(sample.re / peak)));
    let levels = || levels().take(bits.len() * SYMBOL);
    let mut chart =
        chart(area, "Idle, t, e and idle", ("Milliseconds", 0.0..32.0 * bits.len() as f64), ("Level", -1.1..1.5))?;
    let on_carrier = |(time, level): (f64, f64)| (time, level * (std::f64::consts::TAU * 0.125 * time).cos());
    line(&mut chart, "on a carrier of 125 Hz", GREY, levels().step_by(4).map(on_carrier))?;
    line(&mut chart, "envelope, with its sign", BLUE, levels().step_by(16))?;
    let label =
        |(place, &bit): (usize, &bool)| Text::new(u8::from(bit).to_string(), (32.0 * place as f64 + 14.0, 1.35), FONT);
    chart.draw_series(bits.iter().enumerate().map(label))?;
    legend(&mut chart, SeriesLabelPosition::LowerRight)
}

/// The mean power spectrum within 125 Hz of the carrier, in dB under its peak.
fn spectrum_of(signal: &[Complex<f32>]) -> Vec<(f64, f64)> {
    const POINTS: usize = 4096;
    let (transform, mut powers) = (rustfft::FftPlanner::new().plan_fft_forward(POINTS), [0f64; POINTS]);
    let window = |index: usize| (std::f32::consts::PI * index as f32 / POINTS as f32).sin().powi(4);
    for block in signal.chunks_exact(POINTS) {
        let mut bins: Vec<_> = block.iter().enumerate().map(|(index, sample)| sample * window(index)).collect();
        transform.process(&mut bins);
        powers.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += f64::from(bin.norm_sqr()));
    }
    let peak = powers.iter().copied().fold(0.0, f64::max);
    let decibels = |bin: i32| (10.0 * (powers[bin as usize % POINTS] / peak).log10()).max(-70.0);
    (-64..=64).map(|bin| (f64::from(bin) * f64::from(RATE_HZ) / POINTS as f64, decibels(bin))).collect()
}

fn spectrum(area: &Area<'_>) -> Result<()> {
    let shaped = signal::over(Mode::BPSK31, &text::excerpt(2000, &mut seeded(1)), 0.0);
    let abrupt: Vec<_> = shaped.iter().map(|sample| Complex::from(sample.re.signum())).collect();
    let mut chart = chart(area, "BPSK31 text", ("Hertz from the carrier", -125.0..125.0), ("Power, dB", -70.0..2.0))?;
    line(&mut chart, "abrupt", ORANGE, spectrum_of(&abrupt))?;
    line(&mut chart, "shaped", BLUE, spectrum_of(&shaped))?;
    legend(&mut chart, SeriesLabelPosition::UpperRight)
}

fn constellation(area: &Area<'_>) -> Result<()> {
    for (panel, mode) in area.split_evenly((1, 2)).iter().zip([Mode::BPSK31, Mode::QPSK31]) {
        let (rng, mut audio) = (&mut seeded(1), Vec::new());
        signal::add(&mut audio, 0, &signal::over(mode, &text::excerpt(60, rng), 0.0), 1000.0, -3.0);
        let mut receiver = Receiver::new(&Settings::audio(mode, RATE_HZ, 1000.0).symbol_events(true))?;
        let point = |event| if let Event::Symbol { point, .. } = event { Some(point) } else { None };
        let dot = |point: [i16; 2]| Circle::new(point.map(|part| f64::from(part) / 4096.0).into(), 2, BLUE.filled());
        let dots = receiver.events(channel::noisy(&audio, rng)).filter_map(point).skip(40).take(350).map(dot);
        chart(panel, &format!("{mode} at -3 dB"), ("I", -2.0..2.0), ("Q", -2.0..2.0))?.draw_series(dots)?;
    }
    Ok(())
}

fn trellis(area: &Area<'_>) -> Result<()> {
    const STATES: u32 = 16;
    let bits: Vec<u32> = varicode::psk31::bits(*b"a").chain([false; 2]).map(u32::from).collect();
    let next = |state: u32, bit: u32| (state << 1 | bit) % STATES;
    let place = |symbol: usize, state: u32| (symbol as f64, f64::from(state));
    let axes = (("Symbols", 0.0..bits.len() as f64), ("State: the last four bits", 0.0..17.5));
    let mut chart = chart(area, "Every step, and the path of a and idle", axes.0, axes.1)?;
    let mut path = vec![0];
    for (symbol, &bit) in bits.iter().enumerate() {
        let step =
            |(state, bit)| PathElement::new([place(symbol, state), place(symbol + 1, next(state, bit))], GREY.mix(0.4));
        chart.draw_series((0..STATES).flat_map(|state| [(state, 0), (state, 1)]).map(step))?;
        chart.draw_series([Text::new(bit.to_string(), (symbol as f64 + 0.47, 17.0), FONT)])?;
        path.push(next(path[symbol], bit));
    }
    line(&mut chart, "path", ORANGE, path.into_iter().enumerate().map(|(symbol, state)| place(symbol, state)))
}

fn main() -> Result<()> {
    picture("envelope.svg", (860, 300), envelope)?;
    picture("spectrum.svg", (860, 340), spectrum)?;
    picture("constellation.svg", (800, 410), constellation)?;
    picture("trellis.svg", (860, 400), trellis)
}
