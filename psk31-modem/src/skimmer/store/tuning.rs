//! Where and what to receive, and the stream of samples that a receiver is given for it.

use super::Store;
use super::layout::{FRAME, Layout};
use super::synthesis;
use crate::{Meters, Mode, Settings, SlotReceiver};
use core::ops::RangeInclusive;
use psk31_demod::{FrontEndSettings, Offset};
use psk31_dsp::Phase;
use psk31_dsp::fixed::Short;

/// How far a receiver looks. A hump's middle is rough, and an answer may be a little off, but a neighbour is twice as far.
const PULL_IN: Offset = Offset::from_bauds(3, 5);

/// The fastest signal that always fits in one sub-band.
const FASTEST_NARROW_BAUD: u32 = 250;

/// The most samples that are read at once.
pub(crate) const BLOCK: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) mode: Mode,
    pub(crate) reverse: bool,
    pub(crate) bin: i32,
}

impl Tuning {
    /// Where the signal is, if a receiver with this tuning has it at `offset`.
    pub(crate) fn offset_by(self, layout: &Layout, offset: Offset) -> Self {
        let bin = self.bin + layout.bins_of(offset, self.mode.baud);
        Self { bin: bin.clamp(0, layout.bins() as i32 - 1), ..self }
    }

    /// The same, by that receiver's meters.
    pub(crate) fn moved(self, layout: &Layout, meters: &Meters) -> Self {
        self.offset_by(layout, meters.offset)
    }

    /// Whole symbols a second.
    pub(crate) fn baud(&self) -> u32 {
        self.mode.baud.symbols_in(1000)
    }

    /// The bins on each side that the signal keeps to itself: 0.6 of the baud rate beyond its outer carrier.
    pub(crate) fn reach(&self, layout: &Layout) -> i32 {
        let spread = 50 * u32::from(self.mode.carriers - 1) * self.mode.spacing_decihertz();
        layout.bins_in((spread + 600 * self.mode.baud.symbols() / self.mode.baud.seconds()) as i32)
    }

    pub(crate) fn bins(&self, layout: &Layout) -> RangeInclusive<i32> {
        self.bin - self.reach(layout)..=self.bin + self.reach(layout)
    }

    pub(crate) fn overlaps(&self, other: &Self, layout: &Layout) -> bool {
        (other.bin - self.bin).abs() <= other.reach(layout) + self.reach(layout)
    }

    /// The carrier that is at its middle, or next below that.
    pub(crate) fn one_carrier(self, layout: &Layout) -> Self {
        let half_spacing = layout.bins_in(50 * self.mode.spacing_decihertz() as i32);
        let bin = (self.bin - if self.mode.carriers.is_multiple_of(2) { half_spacing } else { 0 }).max(0);
        Self { mode: Mode { carriers: 1, ..self.mode }, bin, ..self }
    }

    pub(crate) fn band(&self) -> usize {
        self.bin as usize / FRAME
    }

    /// The carrier's advance in each tick of its sub-band.
    pub(crate) fn step(&self) -> Phase {
        Phase::from_ratio(self.bin % FRAME as i32 - FRAME as i32 / 2, 2 * FRAME as u32)
    }

    /// Whether its stream is made from several sub-bands. Otherwise it is one sub-band as that is stored.
    pub(crate) fn is_wide(&self) -> bool {
        self.mode.carriers > 1 || self.baud() > FASTEST_NARROW_BAUD
    }

    /// Whether it is a mode that a skimmer copies. Those cost the least by far.
    pub(crate) fn is_narrow_and_basic(&self) -> bool {
        self.mode.is_basic() && !self.is_wide()
    }

    /// Samples of its stream in a tick.
    pub(crate) fn samples_a_tick(&self) -> u64 {
        if self.is_wide() { synthesis::SAMPLES_A_TICK } else { 1 }
    }

    /// The tick on which a sample of its stream is centred.
    pub(crate) fn tick_at(&self, sample: u64) -> u64 {
        if self.is_wide() { (sample / synthesis::SAMPLES_A_TICK).saturating_sub(synthesis::DELAY) } else { sample }
    }

    /// Fills a block of up to [`BLOCK`] with its stream, from the sample `start` on.
    pub(crate) fn read(&self, (store, rings): (&Store, &[i16]), start: u64, mut block: &mut [Short]) {
        if self.is_wide() {
            return synthesis::read((store, rings), self, start, block);
        }
        store.read(rings, self.band(), start..start + block.len() as u64, |part| {
            block.split_off_mut(..part.len()).into_iter().for_each(|own| own.copy_from_slice(part));
        });
    }

    /// Hands over its stream between two ticks, for as long as `output` returns `true`. Returns the ticks that were read.
    pub(crate) fn play(
        &self,
        stored: (&Store, &[i16]),
        (start, end): (u64, u64),
        mut output: impl FnMut(&[Short]) -> bool,
    ) -> u64 {
        let (mut block, mut next) = ([Short::default(); BLOCK], start * self.samples_a_tick());
        while let left @ 1.. = (end * self.samples_a_tick()).saturating_sub(next) {
            let block = &mut block[..left.min(BLOCK as u64) as usize];
            self.read(stored, next, block);
            next += block.len() as u64;
            if !output(block) {
                break;
            }
        }
        next / self.samples_a_tick() - start
    }

    /// The settings of a receiver of its stream. Its meters count from the middle of the sub-band.
    pub(crate) fn settings(&self, layout: &Layout) -> Settings {
        let rate_hz = (layout.rate * self.samples_a_tick() as u32 + layout.decimation() / 2) / layout.decimation();
        let carrier_hz = (self.bin % FRAME as i32 - FRAME as i32 / 2) as f32 * layout.bin_hz();
        Settings::iq(self.mode, rate_hz, carrier_hz).reverse(self.reverse)
    }

    /// The front end for its middle. It is `None` if its stream is too slow for the mode.
    pub(crate) fn front_end(&self, layout: &Layout) -> Option<FrontEndSettings> {
        let samples = self.samples_a_tick() as u32;
        let step = Phase::from_signed(self.step().to_signed() / samples as i32);
        FrontEndSettings::new(layout.rate * samples, self.mode.baud, step)?.decimated(layout.decimation())
    }

    /// Starts a receiver of a basic mode on its stream, at the tick `start`. It reports symbols too.
    pub(crate) fn tune(&self, receiver: &mut impl SlotReceiver, layout: &Layout, start: u64) {
        let (engine, samples) = (receiver.engine_mut(), self.samples_a_tick());
        let settings = Settings::iq(self.mode, layout.rate, layout.hz_at(self.bin)).reverse(self.reverse);
        if let Some(front_end) = self.front_end(layout) {
            engine.start(&settings.afc(layout.afc_for_search()).symbol_events(true), front_end, PULL_IN);
            engine.count_from(start * samples);
        }
    }

    /// About the work of demodulating its stream for so many ticks. The unit is one symbol of one carrier.
    pub(crate) fn work(&self, layout: &Layout, ticks: u64) -> i64 {
        let symbols = ticks / layout.ticks_of(1, self.mode.baud).max(1);
        let samples = if self.is_wide() { ticks / 8 } else { ticks / 128 };
        ((symbols + ticks * self.samples_a_tick() / 128) * u64::from(self.mode.carriers) + samples) as i64
    }
}
