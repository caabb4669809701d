//! The recent samples of each sub-band.

pub(crate) mod layout;
pub(crate) mod parts;
pub(crate) mod synthesis;
pub(crate) mod tuning;

use self::layout::{FRAME, Layout};
use self::parts::Layer;
use core::ops::Range;
use psk31_demod::SampleCount;
use psk31_dsp::fixed::Short;
use psk31_dsp::{Channeliser, Complex, Phase, Sample};

/// How far the layer beneath is behind. A bit is decided 1.5 s late at 31 Bd, and its window takes 0.7 s more.
const BENEATH_MILLISECONDS: u32 = 3500;

/// A filter bank, and the count of its outputs. They are kept in a lent ring for each sub-band, as I and Q in turn.
#[derive(Clone)]
pub(crate) struct Store {
    pub(crate) layout: Layout,
    channeliser: Channeliser,
    end: u64,
    /// `end`, modulo the ring's length.
    place: usize,
    count: SampleCount,
    /// Ticks by which the layer beneath is behind.
    lag: u64,
}

impl Store {
    /// It has to be [started](Self::start_afresh).
    pub(crate) const BLANK: Self = Self {
        layout: Layout::NONE,
        channeliser: Channeliser::MUTE,
        end: 0,
        place: 0,
        count: SampleCount::starting_at(0),
        lag: 0,
    };

    /// Forgets its samples, and takes a `layout`. The count of samples goes on.
    pub(crate) fn start_afresh(&mut self, layout: Layout) {
        // A layout has 2 to 128 ways.
        self.channeliser.start(layout.ways as usize, layout.first_band..layout.first_band + layout.bands as i32);
        (self.layout, self.end, self.place, self.lag) = (layout, 0, 0, layout.ticks_in(BENEATH_MILLISECONDS));
        self.count.restart();
    }

    /// Counts samples of the input, before they are [pulled](Self::pull). The silence of a flush is not counted.
    pub(crate) fn count(&mut self, samples: usize) {
        self.count.add(samples);
    }

    /// The input on which a tick is centred.
    pub(crate) fn input_at(&self, tick: u64) -> u64 {
        self.count.sample_at(self.layout.input_at(tick))
    }

    /// The newest tick that a layer has.
    pub(crate) fn now(&self, layer: Layer) -> u64 {
        self.end.saturating_sub(if layer == Layer::Top { 0 } else { self.lag })
    }

    /// The tick up to which a layer's stations are copied. A receiver has to be flushed where the input really ends.
    pub(crate) fn copied_to(&self, layer: Layer) -> u64 {
        self.now(layer).min(self.count.taken() / u64::from(self.layout.decimation()) + Channeliser::DELAY as u64)
    }

    /// Moves the layer beneath on by one spectrum, at the end of the input. Returns `false` if it has caught up.
    pub(crate) fn catch_up_beneath(&mut self) -> bool {
        let rest = self.lag.saturating_sub(self.layout.hop().into());
        core::mem::replace(&mut self.lag, rest) > 0
    }

    /// Elements in all of the rings.
    pub(crate) const fn len(layout: &Layout) -> usize {
        2 * layout.bands * layout.frames * FRAME
    }

    fn length(&self) -> usize {
        self.layout.frames * FRAME
    }

    /// The index of the oldest sample.
    pub(crate) fn start(&self) -> u64 {
        self.end.saturating_sub(self.length() as u64)
    }

    /// The index of the next sample.
    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    /// Takes samples off the front of a slice. Returns `true` when a frame is complete.
    #[inline]
    pub(crate) fn pull<S: Sample>(&mut self, rings: &mut [i16], samples: &mut &[S]) -> bool {
        let (length, rings) = (self.length(), rings.as_chunks_mut::<2>().0);
        while !samples.is_empty() {
            let count = self.channeliser.pull(samples, &mut rings[self.place..], length, FRAME - self.place % FRAME);
            self.end += count as u64;
            self.place = (self.place + count) % length;
            if count > 0 && self.place.is_multiple_of(FRAME) {
                return true;
            }
        }
        false
    }

    /// The sample of a sub-band at a tick that is still held.
    pub(crate) fn at_mut<'a>(&self, rings: &'a mut [i16], band: usize, tick: u64) -> &'a mut [i16; 2] {
        &mut rings.as_chunks_mut().0[band * self.length() + (tick % self.length() as u64) as usize]
    }

    /// The angle that takes a sub-band's samples to the phase that they would have in the sub-band `lower` by so many,
    /// at a time in quarters of a tick. The filter bank mixes by the input on which its window is centred.
    pub(crate) fn turn_between(&self, lower: i32, quarter_ticks: u64) -> Phase {
        let late = Phase::from_ratio(Channeliser::DELAY as i32 - 1, 2) + Phase::from_ratio(1, 2 * self.layout.ways);
        (Phase::from_bits((quarter_ticks as u32) << 29) - late) * lower
    }

    /// Hands over the samples of a sub-band that are in a range, a block at a time.
    pub(crate) fn read(
        &self,
        rings: &[i16],
        band: usize,
        Range { mut start, end }: Range<u64>,
        mut output: impl FnMut(&[Short]),
    ) {
        let ring = &rings.as_chunks::<2>().0[band * self.length()..][..self.length()];
        let mut block = [Complex::new(0, 0); 256];
        while start < end {
            let place = (start % ring.len() as u64) as usize;
            let count = block.len().min(ring.len() - place).min((end - start) as usize);
            block.iter_mut().zip(&ring[place..][..count]).for_each(|(slot, &[re, im])| *slot = Complex::new(re, im));
            output(&block[..count]);
            start += count as u64;
        }
    }
}
