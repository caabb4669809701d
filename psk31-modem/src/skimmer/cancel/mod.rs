//! Subtracting a station from the store, so that one beneath it can be copied (successive interference cancellation).
//!
//! Its waveform `x` is made again from its decided bits. The channel at each symbol is the sum of `y x*` over that of
//! `|x|^2`, in a Hann window that is centred there. The receiver gives the time of a bit only to a quarter of a symbol, so
//! the replica has a clock loop of its own, which is steered by the correlation of `y` with the slope of `x`.

use crate::skimmer::store::Store;
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::tuning::Tuning;
use heapless::Deque;
use psk31_demod::Offset;
use psk31_dsp::fft::hann;
use psk31_dsp::fixed::{Point, ZERO, clip, rotate_quarters, round_shift, to_short};
use psk31_dsp::long::{narrow, widen};
use psk31_dsp::{Complex, Phase};

/// Symbols on each side of the window's middle. More follows a fade worse, and fewer takes more of the other station away.
const HALF_WINDOW: usize = 20;
const WINDOW: usize = 2 * HALF_WINDOW + 1;

/// Bits that can wait while the station is on trial.
const WAITING: usize = 256;

/// Symbols of postamble that may follow the place where the receiver ends an over.
const LONGEST_TAIL: usize = 16;

/// Times have so many bits of fraction, and channels so many.
const TIME_BITS: u32 = 16;
const CHANNEL_BITS: u32 = 6;

/// The clock takes this share of each error in phase, while it is new and later, and this share in rate.
const QUICK_GAIN: i64 = 6;
const SLOW_GAIN: i64 = 24;
const RATE_GAIN: i64 = 3000;

/// A bit, with the low 31 bits of its tick above it. Every slot has room for many.
#[derive(Clone, Copy, Debug)]
struct TimedBit(u32);

impl TimedBit {
    fn new(bit: bool, tick: u64) -> Self {
        Self((tick as u32) << 1 | u32::from(bit))
    }

    fn bit(self) -> bool {
        self.0 & 1 == 1
    }

    /// Ticks from its own to `tick`.
    fn age_at(self, tick: u64) -> i32 {
        ((tick as u32) << 1).wrapping_sub(self.0 & !1) as i32 >> 1
    }
}

/// The stretch from the centre of one symbol to that of the next.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: u64,
    length: u32,
    /// The phases of the two symbols, in quarter turns.
    points: [u8; 2],
    /// The carrier at its first tick, and its advance in each.
    phase: Phase,
    step: Phase,
    /// The mean of `y x*`.
    correlation: Point,
}

impl Piece {
    /// Each tick in it, with the carrier there, and how far the fade from one symbol to the next has got, as half a turn.
    fn ticks(&self) -> impl Iterator<Item = (u64, Phase, Phase)> + use<> {
        let Self { start, length, phase, step, .. } = *self;
        let first = start.div_ceil(1 << TIME_BITS);
        (first..(start + u64::from(length)).div_ceil(1 << TIME_BITS)).map(move |tick| {
            let progress = (((tick << TIME_BITS) - start) << 31) / u64::from(length);
            (tick, phase + step * (tick - first) as i32, Phase::from_bits(progress as u32))
        })
    }

    /// The mean of `|x|^2`, in quarters.
    fn energy(&self) -> i64 {
        [4, 3, 2, 3][usize::from(self.points[1].wrapping_sub(self.points[0]) & 3)]
    }

    /// Fills in the correlation, and returns that with the slope.
    fn measure(&mut self, store: &Store, rings: &mut [i16], band: usize) -> Point {
        let (mut sums, mut count) = ([Complex::new(0i64, 0); 3], 0);
        for (tick, carrier, progress) in self.ticks() {
            let [re, im] = *store.at_mut(rings, band, tick);
            let sample = widen((-carrier).rotate(Point::new(re.into(), im.into()) * (1 << CHANNEL_BITS)));
            let old = (32_768 + i64::from(progress.cos())) / 2;
            let weights = [old, 32_768 - old, progress.sin().into()];
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += sample * weight);
            count += 32_768;
        }
        let [old, new, slope] = sums.map(|sum| narrow(sum / count.max(1), 0));
        let undo = |sum: Point, symbol: usize| rotate_quarters(sum, self.points[symbol].wrapping_neg());
        self.correlation = undo(old, 0) + undo(new, 1);
        undo(slope, 1) - undo(slope, 0)
    }

    /// Takes it out of every sub-band that it is in.
    fn subtract(&self, channel: Point, store: &Store, rings: &mut [i16], tuning: &Tuning) {
        let (own, points) = (tuning.band(), self.points.map(|point| widen(rotate_quarters(channel, point))));
        let other = if tuning.bin as usize % FRAME < FRAME / 2 { own.wrapping_sub(1) } else { own + 1 };
        // A sub-band is flat for a sixth of the spacing beyond its edge.
        let is_shared = (tuning.bin as usize % FRAME).abs_diff(FRAME / 2) > FRAME / 3 && other < store.layout.bands;
        for (tick, carrier, progress) in self.ticks().filter(|&(tick, ..)| tick >= store.start()) {
            let old = (32_768 + i64::from(progress.cos())) / 2;
            let envelope = narrow((points[0] * old + points[1] * (32_768 - old)) / 32_768, 0);
            for band in [own, other].into_iter().take(1 + usize::from(is_shared)) {
                let turn = store.turn_between(own as i32 - band as i32, 4 * tick);
                let (made, [re, im]) = ((carrier + turn).rotate(envelope), store.at_mut(rings, band, tick));
                let rest = Point::new((*re).into(), (*im).into()) - round_shift(made, CHANNEL_BITS);
                Complex { re: *re, im: *im } = to_short(clip(rest, i16::MAX.into()));
            }
        }
    }
}

/// What a replica is subtracted from, and where the station is in it.
pub(crate) struct Place<'a> {
    pub(crate) store: &'a Store,
    pub(crate) rings: &'a mut [i16],
    pub(crate) tuning: Tuning,
    pub(crate) offset: Offset,
}

#[derive(Clone, Debug)]
pub(crate) struct Replica {
    bits: Deque<TimedBit, WAITING>,
    /// The bits that have been made into pieces, newest lowest.
    register: u16,
    pieces: Deque<Piece, WINDOW>,
    /// How many at the back of `pieces` have yet to be subtracted.
    pending: usize,
    /// What the clock adds to the next piece's length, and to every one's.
    nudge: i64,
    drift: i64,
}

impl Replica {
    pub(crate) const fn new() -> Self {
        Self { bits: Deque::new(), register: 0, pieces: Deque::new(), pending: 0, nudge: 0, drift: 0 }
    }

    /// Takes the fields of an [`Event::Bit`](crate::Event::Bit). One that is given again replaces the first.
    pub(crate) fn push(&mut self, bit: bool, tick: u64) {
        while self.bits.back().is_some_and(|last| last.age_at(tick) <= 0) {
            self.bits.pop_back();
        }
        if self.bits.is_full() {
            self.bits.pop_front();
        }
        _ = self.bits.push_back(TimedBit::new(bit, tick));
    }

    /// Uses the bits between two ticks, and subtracts as much as their window allows.
    pub(crate) fn advance(&mut self, (start, end): (u64, u64), place: &mut Place<'_>) {
        let period = place.store.layout.ticks_of(1 << TIME_BITS, place.tuning.mode.baud);
        while let Some(&timed) = self.bits.front().filter(|timed| timed.age_at(end) >= 0) {
            self.bits.pop_front();
            let (bit, tick) = (timed.bit(), end.saturating_sub(timed.age_at(end) as u64));
            let (centre, last) = (tick << TIME_BITS, self.pieces.back());
            let late = last.map(|last| centre as i64 - (last.start + u64::from(last.length) + period) as i64);
            if tick < start || late.is_some_and(|late| late < -(period as i64) * 3 / 5) {
                continue;
            }
            if late.is_some_and(|late| late > period as i64 * 3 / 5) {
                self.drain(place);
            }
            if let Some(piece) = self.next_piece(bit, centre.saturating_sub(period), place) {
                self.keep(piece, place);
            }
        }
    }

    /// Subtracts the rest, and as much of a bare carrier as follows.
    pub(crate) fn finish(&mut self, place: &mut Place<'_>) {
        for _ in 0..if self.pieces.is_empty() { 0 } else { LONGEST_TAIL } {
            let channel = widen(self.channel(self.pieces.len()));
            let is_there = |piece: &Piece| 2 * (widen(piece.correlation) * channel.conj()).re > channel.norm_sqr();
            let Some(piece) = self.next_piece(true, 0, place).filter(is_there) else { break };
            self.keep(piece, place);
        }
        self.drain(place);
    }

    /// The piece that a bit makes, unless it is not in the store. It follows the last, or else begins at `start`.
    fn next_piece(&mut self, bit: bool, start: u64, place: &mut Place<'_>) -> Option<Piece> {
        let (mode, last) = (place.tuning.mode, self.pieces.back());
        let period = place.store.layout.ticks_of(1 << TIME_BITS, mode.baud) as i64;
        self.register = self.register << 1 | u16::from(bit);
        let old = last.map_or(0, |last| last.points[1]);
        let mut piece = Piece {
            start: last.map_or(start, |last| last.start + u64::from(last.length)),
            length: (period + self.nudge + self.drift) as u32,
            points: [old, (old + mode.keying(place.tuning.reverse).quarter_turns(self.register)) & 3],
            phase: last.map_or(Phase::ZERO, |last| last.phase + last.step * last.ticks().count() as i32),
            step: place.tuning.step() + Phase::from_signed(((i64::from(place.offset.to_bits()) << 32) / period) as i32),
            correlation: ZERO,
        };
        let (first, end) = (piece.start >> TIME_BITS, (piece.start + u64::from(piece.length)) >> TIME_BITS);
        if first < place.store.start() || end >= place.store.end() {
            return None;
        }
        let slope = widen(piece.measure(place.store, place.rings, place.tuning.band()));
        // A reversal that is late by d symbols leaves -pi d times the channel.
        let channel = widen(self.channel(self.pieces.len()));
        let late = (-(slope * channel.conj()).re / (channel.norm_sqr() * 22 / 7 / 256).max(1)).clamp(-64, 64);
        let error = if self.pieces.len() < 4 { 0 } else { late * period / 256 };
        self.nudge = error / if self.pieces.is_full() { SLOW_GAIN } else { QUICK_GAIN };
        self.drift = (self.drift + error / RATE_GAIN).clamp(-period / 40, period / 40);
        Some(piece)
    }

    fn keep(&mut self, piece: Piece, place: &mut Place<'_>) {
        if self.pieces.is_full() {
            self.pieces.pop_front();
        }
        _ = self.pieces.push_back(piece);
        self.pending += 1;
        self.subtract_until(HALF_WINDOW, place);
    }

    fn drain(&mut self, place: &mut Place<'_>) {
        self.subtract_until(0, place);
        self.pieces.clear();
    }

    fn subtract_until(&mut self, left: usize, place: &mut Place<'_>) {
        while self.pending > left {
            let index = self.pieces.len() - self.pending;
            if let Some(piece) = self.pieces.get(index) {
                piece.subtract(self.channel(index), place.store, place.rings, &place.tuning);
            }
            self.pending -= 1;
        }
    }

    /// The channel at a place in `pieces`.
    fn channel(&self, middle: usize) -> Point {
        let (mut sum, mut energy) = (Complex::new(0, 0), 0);
        for (index, piece) in self.pieces.iter().enumerate().filter(|(index, _)| index.abs_diff(middle) <= HALF_WINDOW)
        {
            let weight = i64::from(hann(index + HALF_WINDOW - middle, WINDOW));
            sum += widen(piece.correlation) * (4 * weight);
            energy += piece.energy() * weight;
        }
        narrow(sum / energy.max(1), 0)
    }
}
