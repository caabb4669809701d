//! From baseband to one point a symbol: the clock's rate, and then its phase.

use super::audio::STEPS;
use crate::fourier::Fft;
use crate::math::{Point, ZERO, hann, quantile, size_of_point, turned, turns_of, wrapped};
use alloc::vec::Vec;
use core::ops::Range;

/// A clock is sought within this factor of the rate that is tried, so the rates of the modes leave no gap.
const RATE_REACH: f64 = 1.42;

/// A clock's line has so many times the usual power of the bins around it. Noise seldom has 20.
const CLEAR_LINE: f64 = 25.0;

/// So many lines are tried, if they have this share of the size of the strongest, and are too far apart to be side lobes.
const MOST_LINES: usize = 4;
const RIVAL: f64 = 0.4;
const APART: f64 = 0.08;

/// The clock's phase is a mean over about so many symbols on each side.
const CLOCK_SYMBOLS: f64 = 16.0;

/// The line that a symbol clock makes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// Its rate, over that of the baseband's symbols.
    pub(super) speed: f64,
    pub(super) size: f64,
}

/// A signal's reading at the centre of a symbol.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    /// In samples of the baseband.
    pub(super) place: f64,
    pub(super) point: Point,
}

/// Baseband under a Hann window of one symbol. That keeps out most of the noise, and lets in little of the neighbours.
pub(super) struct Smoothed(Vec<Point>);

impl Smoothed {
    /// The width of the noise that it lets through, in baud rates.
    pub(super) const NOISE_BAUDS: f64 = 1.5;

    pub(super) fn of(baseband: &[Point]) -> Self {
        let taps: [f64; STEPS] = core::array::from_fn(|step| 2.0 * hann(step as f64 / STEPS as f64) / STEPS as f64);
        let around = |middle: usize| {
            let input = |step: usize| baseband.get((middle + step).wrapping_sub(STEPS / 2)).unwrap_or(&ZERO);
            taps.iter().enumerate().map(|(step, tap)| input(step) * tap).sum()
        };
        Self((0..baseband.len()).map(around).collect())
    }

    pub(super) fn powers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(Point::norm_sqr)
    }

    /// The power of the change at each sample. It peaks between two symbols, whatever shape the transmitter gives them.
    fn changes(&self) -> impl Iterator<Item = f64> + Clone {
        let at = |index: usize| self.0.get(index).unwrap_or(&ZERO);
        (0..self.0.len()).map(move |index| (at(index + STEPS / 8) - at(index.wrapping_sub(STEPS / 8))).norm_sqr())
    }

    /// The lines that stand out in those changes, strongest first (M. Oerder and H. Meyr, 1988). Most text makes only that of
    /// the clock, and a repeated character makes others as strong.
    pub(super) fn clock_lines(&self) -> Vec<Line> {
        // Four sums a symbol are enough. The zeros after them make the bins fine.
        let changes: Vec<f64> = self.changes().collect();
        let sums = changes.chunks(STEPS / 4).map(|part| Point::from(part.iter().sum::<f64>()));
        let spectrum = Fft::holding(4 * sums.len()).spectrum(sums);
        let (own, size) = (spectrum.len() as f64 / 4.0, |bin: usize| size_of_point(spectrum[bin]));
        let bins = ((own / RATE_REACH) as usize).max(1)..(own * RATE_REACH) as usize;
        let usual = quantile(bins.clone().map(size), 0.5);
        let line = |bin: usize| {
            let [before, peak, after] = [bin - 1, bin, bin + 1].map(size);
            let between = (after - before) / (2.0 * (2.0 * peak - before - after));
            (peak > before && peak >= after && peak * peak > CLEAR_LINE * usual * usual)
                .then_some(Line { speed: (bin as f64 + between) / own, size: peak / changes.len() as f64 })
        };
        let mut lines: Vec<Line> = bins.filter_map(line).collect();
        lines.sort_by(|a, b| b.size.total_cmp(&a.size));
        let least = lines.first().map_or(0.0, |strongest| RIVAL * strongest.size);
        let is_own = |&(rank, line): &(usize, &Line)| {
            line.size >= least && lines[..rank].iter().all(|stronger| (line.speed / stronger.speed - 1.0).abs() > APART)
        };
        lines.iter().enumerate().filter(is_own).map(|(_, &line)| line).take(MOST_LINES).collect()
    }

    /// The readings at each symbol's centre, for a clock that has this `speed`.
    pub(super) fn symbols(&self, speed: f64) -> Vec<Symbol> {
        let period = STEPS as f64 / speed;
        let phasors = self.changes().enumerate().map(|(index, change)| turned(index as f64 / period) * change);
        let edges = smoothed_both_ways(phasors.collect(), CLOCK_SYMBOLS * period);
        let (mut symbols, mut place) = (Vec::new(), period / 2.0);
        while let Some(&edge) = edges.get(place as usize) {
            // A centre is half a symbol after an edge. A hasty step would count one twice.
            place += period * wrapped(turns_of(edge) + 0.5 - place / period).clamp(-0.25, 0.25);
            symbols.push(Symbol { place, point: between(&self.0, place) });
            place += period;
        }
        symbols
    }
}

/// How much the size changes from one symbol to the next, against their power. The true clock finds all of one size.
pub(super) fn unevenness(symbols: &[Symbol]) -> f64 {
    let step = |pair: &[Symbol]| size_of_point(pair[1].point) - size_of_point(pair[0].point);
    let power: f64 = symbols.iter().map(|symbol| symbol.point.norm_sqr()).sum();
    symbols.windows(2).map(step).map(|step| step * step).sum::<f64>() / power
}

/// The value at a place between two samples.
pub(super) fn between(samples: &[Point], place: f64) -> Point {
    let (index, past) = (place as usize, place - libm::floor(place));
    samples.get(index..index.saturating_add(2)).map_or(ZERO, |pair| pair[0] * (1.0 - past) + pair[1] * past)
}

/// Smooths forwards and then backwards, with this time constant. Where there is no input, the angle stays as it was.
pub(super) fn smoothed_both_ways(mut points: Vec<Point>, memory: f64) -> Vec<Point> {
    for _ in 0..2 {
        let mut mean = ZERO;
        for point in &mut points {
            mean += (*point - mean) / memory;
            *point = mean;
        }
        points.reverse();
    }
    points
}

/// The symbols of the over that the one at `anchor` is in. It ends where the signal is weak, or sooner if it drops at once,
/// as before an identification in Morse.
pub(super) fn on_air(symbols: &[Symbol], anchor: usize) -> Range<usize> {
    /// So many symbols in a row show that it is on, or off.
    const RUN: usize = 3;
    let sizes: Vec<f64> = symbols.iter().map(|symbol| size_of_point(symbol.point)).collect();
    let usual = quantile(sizes.iter().copied(), 0.7);
    let reach = |sizes: Vec<f64>| {
        let drops = |run: &[f64]| run[RUN..].iter().all(|&off| run[..RUN].iter().all(|&on| off < on / 4.0));
        let end = sizes.windows(2 * RUN).position(drops).map_or(sizes.len(), |start| start + RUN);
        sizes[..end]
            .windows(RUN)
            .rposition(|run| run.iter().all(|&size| size > 0.45 * usual))
            .map_or(0, |start| start + RUN)
    };
    let (before, after) = sizes.split_at(anchor.min(sizes.len()));
    before.len() - reach(before.iter().rev().copied().collect())..before.len() + reach(after.to_vec())
}
