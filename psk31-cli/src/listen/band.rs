//! The skimmer, and a receiver of its own for each mode that RSID announces.

use super::footprint::Footprint;
use super::{Listener, News, feed, fixed};
use crate::args::{Tuning, explain};
use crate::input::{Format, Lane};
use anyhow::Result;
use psk31_modem::{Complex, English, Event, Report, ScanSettings, Skimmer, Slot, SlotReceiver};
use std::collections::VecDeque;

/// A slot for every so many hertz, which is closer than stations can be copied.
const HZ_A_SLOT: u32 = 60;

/// Seconds of input that are kept for a receiver to catch up on, and for which it waits for its over.
const KEPT_SECONDS: u64 = 2;
const PATIENCE_SECONDS: u64 = 30;

/// Overs that were announced are numbered from here.
const ANNOUNCED: u64 = 1 << 63;

/// A receiver that RSID started.
struct Follower {
    listener: Option<Box<dyn Listener>>,
    tuning: Tuning,
    footprint: Footprint,
    number: u64,
    /// The samples for which its part of the band is its own. It may have `found` its over.
    span: (u64, u64),
    found: bool,
}

struct Band<R> {
    skimmer: Skimmer<Vec<Slot<R>>, Vec<i16>, R>,
    format: Format,
    deep: bool,
    recent: VecDeque<Complex<i16>>,
    now: u64,
    followers: Vec<Follower>,
    announced: u64,
    /// The skimmer's overs that are only parts of an announced signal.
    muted: Vec<u64>,
}

/// Real audio is searched to 4000 Hz, or with `whole`, to half its rate.
pub(crate) fn band(format: Format, deep: bool, whole: bool) -> Result<Box<dyn Listener>> {
    let settings = match (format.iq, whole) {
        (true, _) => ScanSettings::iq(format.rate_hz),
        (false, true) => ScanSettings::audio(format.rate_hz).passband_hz(0, format.rate_hz as i32 / 2),
        (false, false) => ScanSettings::audio(format.rate_hz),
    };
    let slots = ((if format.iq || whole { format.rate_hz } else { 4000 }) / HZ_A_SLOT).min(1024) as usize;
    if deep {
        Band::boxed(&settings, vec![Slot::deep(English); slots], format, deep)
    } else {
        Band::boxed(&settings, vec![Slot::new(); slots], format, deep)
    }
}

impl<R: SlotReceiver + 'static> Band<R> {
    fn boxed(settings: &ScanSettings, slots: Vec<Slot<R>>, format: Format, deep: bool) -> Result<Box<dyn Listener>> {
        let skimmer = Skimmer::new(settings, slots, vec![0; settings.skimmer_storage_len()]).map_err(explain)?;
        Ok(Box::new(Self {
            skimmer,
            format,
            deep,
            recent: VecDeque::new(),
            now: 0,
            followers: Vec::new(),
            announced: 0,
            muted: Vec::new(),
        }))
    }

    /// Takes a block that is short enough for a follower to start before the skimmer has made anything of its signal.
    fn block(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>)) {
        let rate = u64::from(self.format.rate_hz);
        match samples {
            Some(Lane::Real(samples)) => self.recent.extend(samples.iter().map(|&sample| Complex::new(sample, 0))),
            Some(Lane::Iq(samples)) => self.recent.extend(samples),
            None => {}
        }
        self.recent.drain(..self.recent.len().saturating_sub((KEPT_SECONDS * rate) as usize));
        self.now += samples.map_or(0, Lane::len) as u64;
        for follower in &mut self.followers {
            follower.push(samples, output);
            if !follower.found
                && self.now > follower.span.0 + PATIENCE_SECONDS * rate
                && follower.listener.take().is_some()
            {
                follower.span.1 = self.now;
            }
        }
        self.followers.retain(|follower| follower.span.1.saturating_add(PATIENCE_SECONDS * rate) > self.now);

        let mut announcements = Vec::new();
        feed!(self.skimmer, samples, |report| match report {
            Report::Heard { station, event, .. } => {
                let tuning = Tuning { mode: station.mode, reverse: station.reverse, carrier_hz: station.carrier_hz };
                if let Event::Found { sample, .. } = event
                    && (self.followers.iter().any(|follower| follower.covers(&tuning, sample, rate))
                        || announcements.iter().any(|(other, _)| tuning.overlaps(other)))
                {
                    self.muted.push(station.id);
                }
                if !self.muted.contains(&station.id) {
                    output(News::Over(station.id, tuning, event));
                } else if let Event::Lost { .. } = event {
                    self.muted.retain(|&id| id != station.id);
                }
            }
            Report::Rsid { mode, reverse, carrier_hz, sample, .. } =>
                announcements.push((Tuning { mode, reverse, carrier_hz }, sample)),
            Report::Spectrum(spectrum) => {
                let listening = self.followers.iter_mut().filter(|follower| follower.listener.is_some());
                listening.for_each(|follower| follower.footprint.measure(&spectrum));
                output(News::Spectrum(spectrum));
            }
            Report::Full { carrier_hz, .. } => output(News::Full(carrier_hz)),
            _ => {}
        });
        for (tuning, sample) in announcements {
            output(News::Announced(tuning, sample));
            self.follow(tuning, sample, samples.is_none(), output);
        }
    }

    fn follow(&mut self, tuning: Tuning, sample: u64, last: bool, output: &mut dyn FnMut(News<'_>)) {
        // A mode that does not fit in this input at that carrier cannot be there.
        let Ok(listener) = fixed(tuning, &tuning.settings(self.format.rate_hz, self.format.iq), self.deep) else {
            return;
        };
        for old in self.followers.iter_mut().filter(|old| old.tuning.overlaps(&tuning)) {
            old.push(None, output);
            old.span.1 = old.span.1.min(sample);
        }
        let recent = self.recent.make_contiguous();
        let missed = &recent[recent.len().saturating_sub((self.now - sample.min(self.now)) as usize)..];
        let span = (self.now - missed.len() as u64, u64::MAX);
        let (footprint, number) = (Footprint::new(tuning), ANNOUNCED + self.announced);
        let mut follower = Follower { listener: Some(listener), tuning, footprint, number, span, found: false };
        follower.push(Some(Lane::Iq(missed)), output);
        if last {
            follower.push(None, output);
        }
        self.announced += 1;
        self.followers.push(follower);
    }
}

impl<R: SlotReceiver + 'static> Listener for Band<R> {
    fn push(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>)) {
        let length = self.format.rate_hz as usize / 8;
        match samples {
            Some(Lane::Real(samples)) => {
                samples.chunks(length).for_each(|block| self.block(Some(Lane::Real(block)), output))
            }
            Some(Lane::Iq(samples)) => {
                samples.chunks(length).for_each(|block| self.block(Some(Lane::Iq(block)), output))
            }
            None => self.block(None, output),
        }
    }
}

impl Follower {
    /// It stops at the end of its first over.
    fn push(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>)) {
        let Some(listener) = &mut self.listener else { return };
        listener.push(samples, &mut |news| {
            let (News::Over(_, tuning, event), u64::MAX) = (news, self.span.1) else { return };
            let event = event.later_by(self.span.0);
            match event {
                Event::Found { .. } => self.found = true,
                Event::Lost { sample, .. } => self.span.1 = sample,
                _ => {}
            }
            output(News::Over(self.number, tuning, event));
        });
        if samples.is_none() || self.span.1 != u64::MAX {
            self.listener = None;
        }
    }

    /// Whether a signal that starts at `sample` is this one, or its burst.
    fn covers(&self, tuning: &Tuning, sample: u64, rate: u64) -> bool {
        self.footprint.holds(tuning) && sample + 5 * rate > self.span.0 && sample < self.span.1
    }
}
