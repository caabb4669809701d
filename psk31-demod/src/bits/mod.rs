//! A whole receiver of single-carrier BPSK and QPSK, short of the alphabet: a front end, and a [`Follower`] on its
//! baseband. This file keeps the time, and passes changes of tuning between the two.

mod control;
mod equalise;
mod event;
mod follower;
mod gate;
mod gauges;
mod hold;
mod tuning;

pub use equalise::Equalise;
pub use event::{BitEvent, Ending, Measurements, ScopeReference};

use crate::mlse::{Detector, Trellis};
use crate::{CarrierDetect, FrontEnd, FrontEndSettings, Keying, Offset, SampleCount, SymbolRate, Tracking};
use follower::Follower;
use psk31_dsp::{Phase, Sample};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    /// Samples are taken.
    Listening,
    /// The follower may have events or work left, which come before any more samples.
    Working,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flush {
    No,
    /// Silence is pushing the last symbols through.
    Draining,
    /// The over has been ended, and its last events are being given.
    Closed,
}

/// Samples in, soft bits out, in order and each once. It finds a signal, follows its frequency and its clock, and keeps
/// quiet when there is none. It knows no alphabet, so the bits may be anything that has a reversal in every 160.
///
/// ```
/// use psk31_demod::{BitEvent, BitReceiver, FrontEndSettings, Keying, Offset, SymbolRate, mlse::Trellis};
/// use psk31_dsp::Phase;
///
/// let front_end = FrontEndSettings::new(8000, SymbolRate::PSK31, Phase::from_ratio(1000, 8000)).unwrap();
/// let mut rx = BitReceiver::new(Trellis::<16>::new());
/// rx.configure(front_end, Keying::Bpsk, SymbolRate::PSK31, Offset::from_bauds(4, 5));
///
/// // Three seconds of reversals on 1003 Hz.
/// let wave = |hz: i32, index: i32| i32::from(Phase::from_ratio(hz * index % 64_000, 64_000).cos());
/// let audio: Vec<i16> = (0..24_000).map(|index| (wave(8 * 1003, index) * wave(125, index) >> 16) as i16).collect();
/// let mut bits = Vec::new();
/// rx.process(&audio, |event| if let BitEvent::Bit { soft, .. } = event { bits.push(soft.bit) });
/// assert!(bits.len() > 70 && !bits.contains(&true));
/// ```
#[derive(Clone, Debug)]
pub struct BitReceiver<D = Trellis> {
    flow: Flow,
    flush: Flush,
    count: SampleCount,
    carrier_detect: CarrierDetect,
    follower: Follower<D>,
    front_end: FrontEnd,
}

impl<D: Detector> BitReceiver<D> {
    /// One that ignores its input until it is [configured](Self::configure). Apart from the detector it is all zeros, so a
    /// `static` takes no flash.
    pub const fn new(detector: D) -> Self {
        Self {
            flow: Flow::Listening,
            flush: Flush::No,
            count: SampleCount::starting_at(0),
            carrier_detect: CarrierDetect::new(SymbolRate::STOPPED),
            follower: Follower::new(detector),
            front_end: FrontEnd::SILENT,
        }
    }

    /// Starts afresh, to look for signals as far as `pull_in` from the front end's carrier. The count of samples goes on.
    /// If an over was under way, its end is the next event.
    pub fn configure(&mut self, front_end: FrontEndSettings, keying: Keying, baud: SymbolRate, pull_in: Offset) {
        self.front_end.configure(front_end);
        self.carrier_detect = CarrierDetect::new(baud);
        self.follower.configure(keying, baud, pull_in);
        self.reset();
    }

    /// Sets the number of the next sample, straight after [`configure`](Self::configure). Any over that was under way is
    /// forgotten.
    #[doc(hidden)]
    pub fn count_from(&mut self, sample: u64) {
        self.count = SampleCount::starting_at(sample);
        self.follower.gate_mut().abandon();
    }

    fn reset(&mut self) {
        self.front_end.reset();
        self.follower.reset();
        self.carrier_detect.reset();
        self.count.restart();
        self.flow = Flow::Working;
        self.flush = Flush::No;
    }

    /// Changes the front end's carrier to one that is so much `higher`. Returns `true` if the signal is within the pull-in
    /// range of that, and so is followed as before. Otherwise its over ends with the bits that came before the change, and
    /// is still measured from the old carrier. The `equaliser` is that of [`pull`](Self::pull).
    pub fn retune(&mut self, carrier: Phase, higher: Offset, equaliser: &impl Equalise) -> bool {
        let delay = self.front_end.tuning_delay().saturating_add(equaliser.delay());
        let is_in_reach = self.follower.move_carrier(higher, delay);
        self.front_end.set_carrier(carrier);
        self.front_end.tune(self.follower.target());
        is_in_reach
    }

    /// Sets how the frequency is followed, at any time.
    pub fn set_tracking(&mut self, tracking: Tracking) {
        self.follower.set_tracking(tracking);
    }

    /// With the squelch off, there are bits between overs too: those of the noise, about 64 symbols late.
    pub fn set_squelch_off(&mut self, is_off: bool) {
        self.follower.gate_mut().set_squelch_off(is_off);
    }

    /// That of the last [`BitEvent::ScopePoint`].
    #[doc(hidden)]
    pub fn scope_reference(&self) -> ScopeReference {
        self.follower.scope().reference()
    }

    /// Turns [`BitEvent::ScopePoint`] and [`BitEvent::ScopeBit`] on or off.
    pub fn set_scope(&mut self, is_on: bool) {
        self.follower.scope_mut().set(is_on);
    }

    /// Whether there has been a [`BitEvent::Found`] without its [`BitEvent::Lost`].
    pub fn is_in_over(&self) -> bool {
        self.follower.gate().is_open()
    }

    /// Whether somebody is on the air now. See [`CarrierDetect`].
    pub fn is_busy(&self) -> bool {
        self.carrier_detect.is_busy()
    }

    /// The measurements of the over that is under way, or else of the last.
    pub fn measurements(&self) -> Measurements {
        self.follower.measurements()
    }

    /// The sample of the last bit that was part of an over.
    #[doc(hidden)]
    pub fn heard_to(&self) -> u64 {
        self.input_at(self.follower.count_at(self.follower.gate().heard_at()))
    }

    /// Takes a block of samples, of any length, and hands over each event.
    pub fn process<S: Sample>(&mut self, mut samples: &[S], output: impl FnMut(BitEvent)) {
        core::iter::from_fn(|| self.pull(&mut samples, &mut ())).for_each(output);
    }

    /// Gives up the last bits at the end of the input, and ends any over. More samples may follow.
    pub fn flush(&mut self, output: impl FnMut(BitEvent)) {
        core::iter::from_fn(|| self.pull_last(&mut ())).for_each(output);
    }

    /// Takes samples off the front of a slice until there is an event. `None` means that the slice is empty and no event
    /// is left. The `equaliser` has to be the same in each call, and is `()` if there is none.
    pub fn pull<S: Sample>(&mut self, samples: &mut &[S], equaliser: &mut impl Equalise) -> Option<BitEvent> {
        if self.flush != Flush::No
            && let Some(event) = self.pull_last(equaliser)
        {
            return Some(event);
        }
        let offered = samples.len();
        let event = if self.front_end.is_configured() { self.run(samples, equaliser) } else { None };
        if event.is_none() {
            *samples = &[];
        }
        self.count.add(offered - samples.len());
        event.map(|event| event.retime(|output| self.input_at(output)))
    }

    /// The next event of a [`flush`](Self::flush). When there is none, the receiver has started afresh.
    pub fn pull_last(&mut self, equaliser: &mut impl Equalise) -> Option<BitEvent> {
        if self.flush == Flush::No && self.front_end.is_configured() {
            self.flush = Flush::Draining;
            self.follower.end_at(self.front_end.output_at(self.count.taken()));
        }
        while self.flush != Flush::No {
            if self.flush == Flush::Draining && self.flow == Flow::Listening && self.follower.is_drained() {
                self.follower.close();
                self.flush = Flush::Closed;
                self.flow = Flow::Working;
            }
            let mut silence: &[i16] = if self.flush == Flush::Draining { &[0; 32] } else { &[] };
            if let Some(event) = self.run(&mut silence, equaliser) {
                return Some(event.retime(|output| self.input_at(output)));
            }
            if self.flush == Flush::Closed {
                self.reset();
                equaliser.reset();
            }
        }
        None
    }

    /// The input on which a baseband sample is centred.
    fn input_at(&self, output: u64) -> u64 {
        self.count.sample_at(self.front_end.input_at(output))
    }

    fn run<S: Sample>(&mut self, samples: &mut &[S], equaliser: &mut impl Equalise) -> Option<BitEvent> {
        loop {
            if self.flow == Flow::Working {
                if let Some(event) = self.follower.poll() {
                    return Some(event);
                }
                self.flow = Flow::Listening;
                self.pass_on_tuning(equaliser);
            }
            let baseband = self.front_end.pull(samples)?;
            self.carrier_detect.push(baseband, self.follower.likeliest().is_audible());
            if equaliser.equalise(baseband).is_some_and(|sample| self.follower.push(sample)) {
                self.follower.plan(&|| self.front_end.alias_floor());
                self.flow = Flow::Working;
            }
        }
    }

    fn pass_on_tuning(&mut self, equaliser: &mut impl Equalise) {
        if let Some(frequency) = self.follower.audible_frequency() {
            equaliser.suggest(frequency);
        }
        let delay = self.front_end.tuning_delay();
        if let Some(offset) = self.follower.next_tuning(delay.saturating_add(equaliser.delay())) {
            self.front_end.tune(offset);
            equaliser.retune((offset - self.follower.centre()).frequency(), delay);
        }
    }
}
