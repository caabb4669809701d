//! The transceiver.

use crate::event::name;
use crate::options::{check_flags, settings};
use crate::room::boxed;
use crate::status::{Failure, Outcome, create, given, guard, slice, store, writable};
use crate::{PSK31_DEEP, Psk31Callback, Psk31Event, Psk31Kind, Psk31Meters, Psk31Progress, Psk31Status};
use psk31_modem::{AnyReceiver, AnyTransmitter, Complex, Receive, RsidWatch, Sample, Settings};
use psk31_modem::{Transceiver, TransceiverEvent};
use std::ffi::{c_char, c_void};

/// A transceiver moves to the carrier of each over that it hears.
pub const PSK31_HABIT_NET: u32 = 1;
/// Its overs wait until it has listened for a second and nobody is on the air.
pub const PSK31_HABIT_WAIT_FOR_CLEAR: u32 = 2;
/// It moves to the mode and the carrier that an RSID burst announces.
pub const PSK31_HABIT_FOLLOW_RSID: u32 = 4;

/// Samples that are converted at a time.
const PART: usize = 256;

type Iq = Complex<i16>;
type AnyOf = Box<dyn Receive<Iq> + Send>;
type Watch = Box<RsidWatch<Vec<i16>>>;
type Modem<W = Watch> = Transceiver<AnyOf, AnyTransmitter, W, Iq>;

/// A half-duplex modem: a receiver and a transmitter that take turns. It keys the radio whenever it has something to send.
/// At first it nets and follows RSID, its lead and tail are 100 ms, and its time-out is 600 s.
pub struct Psk31Transceiver {
    modem: Box<Modem>,
    is_deep: bool,
}

/// What a transceiver is doing.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Psk31State {
    /// Whether the radio should be keyed now.
    pub keyed: bool,
    /// Carrier detect: whether somebody else is on the air now.
    pub busy: bool,
    /// Whether it is on the other sideband.
    pub reverse: bool,
    /// The mode's name, as a C string. RSID can change it.
    pub mode: [c_char; 16],
    /// Where it listens and will send. Netting and RSID can change it.
    pub carrier_hz: f32,
    /// Those of the over that is being heard.
    pub meters: Psk31Meters,
    /// That of its transmitter.
    pub progress: Psk31Progress,
}

fn event_of(event: TransceiverEvent) -> Option<Psk31Event> {
    match event {
        TransceiverEvent::Heard(event) => Psk31Event::of(event),
        TransceiverEvent::Key { sample, .. } => Some(Psk31Event::new(Psk31Kind::Key, sample)),
        TransceiverEvent::Unkey { sample, .. } => Some(Psk31Event::new(Psk31Kind::Unkey, sample)),
        TransceiverEvent::TimedOut { sample, .. } => Some(Psk31Event::new(Psk31Kind::TimedOut, sample)),
        TransceiverEvent::Rsid { sample, .. } => Some(Psk31Event::new(Psk31Kind::Rsid, sample)),
        _ => None,
    }
}

/// The callback must be as the header says.
unsafe fn teller(callback: Psk31Callback, context: *mut c_void) -> Outcome<impl FnMut(TransceiverEvent)> {
    let callback = given(callback, "the callback")?;
    // SAFETY: the caller vouches for it.
    Ok(move |event| event_of(event).iter().for_each(|event| unsafe { callback(context, event) }))
}

fn with(handle: Option<&mut Psk31Transceiver>, call: impl FnOnce(&mut Modem) -> Outcome) -> Psk31Status {
    guard(|| call(&mut given(handle, "the handle")?.modem))
}

/// For a call of its transmitter that cannot fail.
fn order(handle: Option<&mut Psk31Transceiver>, call: fn(&mut AnyTransmitter)) -> Psk31Status {
    guard(|| given(handle, "the handle").map(|handle| call(handle.modem.transmitter_mut())))
}

fn exchange<S: Sample>(modem: &mut Modem, samples: &mut [S], mut output: impl FnMut(TransceiverEvent)) {
    let mut buffer = [Iq::default(); PART];
    for part in samples.chunks_mut(PART) {
        let buffer = &mut buffer[..part.len()];
        buffer.iter_mut().zip(&*part).for_each(|(iq, sample)| *iq = sample.to_iq());
        modem.process(buffer, &mut output);
        part.iter_mut().zip(&*buffer).for_each(|(sample, &iq)| *sample = S::from_iq(iq));
    }
}

/// The pointers must be as the header says.
unsafe fn process<T: Sample>(
    handle: Option<&mut Psk31Transceiver>,
    (samples, length): (*mut T, usize),
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status
where
    Complex<T>: Sample,
{
    // SAFETY: the caller vouches for the pointers, and a `Complex` is laid out as its two parts.
    with(handle, |modem| unsafe {
        let output = teller(callback, context)?;
        if modem.settings().is_iq() {
            exchange(modem, writable(samples.cast::<Complex<T>>(), length)?, output);
        } else {
            exchange(modem, writable(samples, length)?, output);
        }
        Ok(())
    })
}

fn plain(settings: &Settings, receiver: AnyOf, transmitter: Box<AnyTransmitter>) -> Outcome<Box<Modem<()>>> {
    Transceiver::new(settings, receiver, *transmitter).map(boxed)?
}

fn watching(plain: Box<Modem<()>>, watch: Watch) -> Outcome<Box<Modem>> {
    plain.following_rsid(watch).map(boxed)?
}

fn make(settings: &Settings, is_deep: bool) -> Outcome<Psk31Transceiver> {
    let receiver: AnyOf = if is_deep { AnyReceiver::boxed_deep(settings)? } else { AnyReceiver::boxed(settings)? };
    // Each step has a frame of its own, or an unoptimised build would keep a dozen copies of the transmitter on the stack.
    let transmitter = || AnyTransmitter::new(settings).map(boxed);
    let plain = plain(settings, receiver, transmitter()??)?;
    Ok(Psk31Transceiver { modem: watching(plain, RsidWatch::boxed(settings)?)?, is_deep })
}

/// Makes a transceiver, which is listening. `flags` are those of a receiver and of a transmitter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_new(
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
    out: *mut *mut Psk31Transceiver,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe {
        let settings = settings(mode, rate_hz, carrier_hz, flags);
        create(out, || make(&settings?.1, flags & PSK31_DEEP != 0))
    }
}

/// Frees a transceiver. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_free(transceiver: Option<Box<Psk31Transceiver>>) {
    drop(transceiver);
}

/// Changes the settings: the receiver's at once, and the transmitter's from the next over. No text is lost: a new mode ends
/// the over that is being heard, and calls back with its last events. PSK31_IQ and PSK31_DEEP must stay as they were.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_configure(
    transceiver: Option<&mut Psk31Transceiver>,
    mode: *const c_char,
    carrier_hz: f32,
    flags: u32,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let Psk31Transceiver { modem, is_deep } = given(transceiver, "the handle")?;
        let (_, settings) = settings(mode, modem.settings().sample_rate_hz(), carrier_hz, flags)?;
        if (flags & PSK31_DEEP != 0, settings.is_iq()) != (*is_deep, modem.settings().is_iq()) {
            return Err(Failure(Psk31Status::BadSetting, "PSK31_IQ and PSK31_DEEP cannot be changed".into()));
        }
        Ok(modem.configure(&settings, teller(callback, context)?)?)
    })
}

/// Sets the silence after keying and before unkeying, and the longest that the radio stays keyed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_set_timing(
    transceiver: Option<&mut Psk31Transceiver>,
    lead_ms: u32,
    tail_ms: u32,
    time_out_s: u32,
) -> Psk31Status {
    with(transceiver, |modem| {
        modem.set_lead_and_tail_ms(lead_ms, tail_ms);
        modem.set_time_out_s(time_out_s);
        Ok(())
    })
}

/// `habits` is zero, or a sum of the PSK31_HABIT_ flags.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_set_habits(transceiver: Option<&mut Psk31Transceiver>, habits: u32) -> Psk31Status {
    with(transceiver, |modem| {
        check_flags(habits, PSK31_HABIT_NET | PSK31_HABIT_WAIT_FOR_CLEAR | PSK31_HABIT_FOLLOW_RSID)?;
        modem.set_net(habits & PSK31_HABIT_NET != 0);
        modem.set_wait_for_clear(habits & PSK31_HABIT_WAIT_FOR_CLEAR != 0);
        modem.set_follow_rsid(habits & PSK31_HABIT_FOLLOW_RSID != 0);
        Ok(())
    })
}

/// Reads what it is doing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_state(
    transceiver: Option<&Psk31Transceiver>,
    out: *mut Psk31State,
) -> Psk31Status {
    let read = || {
        let modem = &given(transceiver, "the handle")?.modem;
        let settings = modem.settings();
        Ok(Psk31State {
            keyed: modem.is_keyed(),
            busy: modem.is_busy(),
            reverse: settings.get_reverse(),
            mode: name(settings.mode()),
            carrier_hz: settings.carrier_hz(),
            meters: modem.meters().map(Psk31Meters::from).unwrap_or_default(),
            progress: Psk31Progress::of(modem.transmitter()),
        })
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { store(out, read) })
}

/// Takes a block of samples that were heard, and overwrites each with the one to send, which is zero unless an over is on
/// the air. It calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_process(
    transceiver: Option<&mut Psk31Transceiver>,
    samples: *mut i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { process(transceiver, (samples, length), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_process_float(
    transceiver: Option<&mut Psk31Transceiver>,
    samples: *mut f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { process(transceiver, (samples, length), callback, context) }
}

/// Gives up the last bytes at the end of the input, and ends the over that is being heard.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_flush(
    transceiver: Option<&mut Psk31Transceiver>,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transceiver, |modem| unsafe { teller(callback, context) }.map(|output| modem.flush(output)))
}

/// Adds text, and starts no over. The queue holds 256 bytes, and those after the first `taken` have to be offered again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_type(
    transceiver: Option<&mut Psk31Transceiver>,
    text: *const c_char,
    length: usize,
    taken: *mut usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transceiver, |modem| unsafe {
        store(taken, || Ok(modem.transmitter_mut().type_ahead(slice(text.cast(), length)?)))
    })
}

/// Takes back the last byte that is waiting. `byte` is set to it, or to -1 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_rub_out(
    transceiver: Option<&mut Psk31Transceiver>,
    byte: *mut i32,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transceiver, |modem| unsafe { store(byte, || Ok(modem.transmitter_mut().rub_out().map_or(-1, i32::from))) })
}

/// Starts an over, with the text that has been typed. It idles until it is finished.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_start(transceiver: Option<&mut Psk31Transceiver>) -> Psk31Status {
    order(transceiver, AnyTransmitter::start)
}

/// Sends all that is queued and the postamble, and then listens.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_finish(transceiver: Option<&mut Psk31Transceiver>) -> Psk31Status {
    order(transceiver, AnyTransmitter::finish)
}

/// Finishes, and then sends `id` in Morse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transceiver_finish_with_morse(
    transceiver: Option<&mut Psk31Transceiver>,
    id: *const c_char,
    length: usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transceiver, |modem| Ok(modem.transmitter_mut().finish_with_morse(unsafe { slice(id.cast(), length) }?)?))
}

/// Ramps down now, and keeps the text that is waiting for the next over.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_break_off(transceiver: Option<&mut Psk31Transceiver>) -> Psk31Status {
    order(transceiver, AnyTransmitter::break_off)
}

/// Ramps down now, and drops the text that is waiting.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_abort(transceiver: Option<&mut Psk31Transceiver>) -> Psk31Status {
    order(transceiver, AnyTransmitter::abort)
}

/// Sends a steady carrier, until an over is started or it is finished.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transceiver_tune(transceiver: Option<&mut Psk31Transceiver>) -> Psk31Status {
    order(transceiver, AnyTransmitter::tune)
}
