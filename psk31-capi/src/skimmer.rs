//! The skimmer.

use crate::options::check_flags;
use crate::receiver::{Listener, listen};
use crate::status::{Failure, Outcome, create};
use crate::{PSK31_DEEP, PSK31_IQ, Psk31Callback, Psk31Event, Psk31Kind, Psk31Status};
use psk31_modem::{DeepReceiver, English, Receiver, Report, Sample, ScanSettings, Skimmer, Slot};
use std::ffi::c_void;

const MOST_STATIONS: usize = 4096;

type Owned<R> = Box<Skimmer<Vec<Slot<R>>, Vec<i16>, R>>;

enum Depth {
    Plain(Owned<Receiver>),
    Deep(Owned<DeepReceiver>),
}

/// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd, and reports RSID and the spectrum.
pub struct Psk31Skimmer {
    depth: Depth,
    iq: bool,
}

impl Listener for Psk31Skimmer {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &dyn Fn(&Psk31Event)) {
        let output = |report: Report<'_>| tell(report, output);
        match (&mut self.depth, samples) {
            (Depth::Plain(skimmer), Some(samples)) => skimmer.process(samples, output),
            (Depth::Deep(skimmer), Some(samples)) => skimmer.process(samples, output),
            (Depth::Plain(skimmer), None) => skimmer.flush(output),
            (Depth::Deep(skimmer), None) => skimmer.flush(output),
        }
    }
}

fn tell(report: Report<'_>, output: &dyn Fn(&Psk31Event)) {
    match report {
        Report::Heard { station, event, .. } => {
            let event = Psk31Event::of(event).map(|event| event.at(station.mode, station.reverse, station.carrier_hz));
            event.into_iter().for_each(|event| output(&Psk31Event { over: station.id, ..event }));
        }
        Report::Full { carrier_hz, .. } => output(&Psk31Event { carrier_hz, ..Psk31Event::new(Psk31Kind::Full, 0) }),
        Report::Rsid { mode, reverse, carrier_hz, sample, .. } => {
            output(&Psk31Event::new(Psk31Kind::Rsid, sample).at(mode, reverse, carrier_hz))
        }
        Report::Spectrum(spectrum) => {
            let (row, event): (Vec<f32>, _) =
                (spectrum.decibels().collect(), Psk31Event::new(Psk31Kind::Spectrum, spectrum.sample()));
            output(&Psk31Event {
                carrier_hz: spectrum.low_hz(),
                bin_hz: spectrum.bin_hz(),
                bins: row.len(),
                decibels: row.as_ptr(),
                ..event
            });
        }
        _ => {}
    }
}

/// Makes a skimmer for up to 4096 `stations` at once. It searches audio up to 4000 Hz, or all of I/Q. `flags` may have
/// PSK31_IQ and PSK31_DEEP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_new(
    rate_hz: u32,
    stations: usize,
    flags: u32,
    out: *mut *mut Psk31Skimmer,
) -> Psk31Status {
    let make = || -> Outcome<_> {
        check_flags(flags, PSK31_IQ | PSK31_DEEP)?;
        if stations > MOST_STATIONS {
            return Err(Failure(Psk31Status::BadSetting, format!("the stations must be at most {MOST_STATIONS}")));
        }
        let iq = flags & PSK31_IQ != 0;
        let settings = if iq { ScanSettings::iq(rate_hz) } else { ScanSettings::audio(rate_hz) };
        let storage = vec![0; settings.skimmer_storage_len()];
        let depth = match flags & PSK31_DEEP {
            0 => Depth::Plain(Box::new(Skimmer::new(&settings, vec![Slot::new(); stations], storage)?)),
            _ => Depth::Deep(Box::new(Skimmer::new(&settings, vec![Slot::deep(English); stations], storage)?)),
        };
        Ok(Psk31Skimmer { depth, iq })
    };
    // SAFETY: the header's contract.
    unsafe { create(out, make) }
}

/// Frees a skimmer. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_skimmer_free(skimmer: Option<Box<Psk31Skimmer>>) {
    drop(skimmer);
}

/// Takes a block of any length, and calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_process(
    skimmer: *mut Psk31Skimmer,
    samples: *const i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(skimmer, Some((samples, length)), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_process_float(
    skimmer: *mut Psk31Skimmer,
    samples: *const f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(skimmer, Some((samples, length)), callback, context) }
}

/// Gives up the last bytes at the end of the input, and ends every over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_flush(
    skimmer: *mut Psk31Skimmer,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen::<i16>(skimmer, None, callback, context) }
}
