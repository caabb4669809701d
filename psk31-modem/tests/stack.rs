//! Every large type is built and configured on a small stack. Run it unoptimised too:
//!
//!     cargo test -p psk31-modem --features alloc --test stack --profile unoptimised
//!
//! It is a program of its own, since a stack that overflows ends the program.

use psk31_modem::{
    AnyDeepReceiver, AnyReceiver, AnyTransmitter, DeepReceiver, English, Mode, Monitor, MultiSlot, Receive, Report,
    ScanSettings, Scanner, Settings, Skimmer, Slot, Wanted, Waterfall,
};
use std::sync::Mutex;

const SCAN: ScanSettings = ScanSettings::audio(8000);
const BASIC: Settings = Settings::audio(Mode::BPSK250, 8000, 1500.0);
const CODED: Settings = BASIC.with_mode(Mode::PSK250RC2);
const TEXT: &[u8] = b"from a small stack";

fn on_a_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

fn over(settings: &Settings) -> Vec<i16> {
    AnyTransmitter::new(settings).unwrap().modulate(TEXT).collect()
}

/// The bytes that a skimmer, a scanner or a monitor hears in an over.
macro_rules! heard {
    ($listener:expr, $settings:expr) => {{
        let mut text = Vec::new();
        let mut listen = |report: Report<'_>| {
            if let Report::Heard { event, .. } = report {
                text.extend(event.byte());
            }
        };
        $listener.process(&over(&$settings), &mut listen);
        $listener.flush(&mut listen);
        text
    }};
}

fn check_receiver(rx: &mut (dyn Receive + Send)) {
    for settings in [CODED, BASIC] {
        on_a_small_stack(|| rx.configure(&settings)).unwrap();
        let mut text = Vec::new();
        rx.process(&over(&settings), &mut |event| text.extend(event.byte()));
        rx.flush(&mut |event| text.extend(event.byte()));
        assert_eq!(text, TEXT);
    }
}

#[test]
fn receivers_are_built_in_statics() {
    const STORAGE: usize = CODED.mode().storage_len();
    static PLAIN: Mutex<AnyReceiver<[i16; STORAGE]>> = Mutex::new(AnyReceiver::unconfigured([0; STORAGE]));
    static DEEP: Mutex<AnyDeepReceiver<[i16; STORAGE]>> = Mutex::new(AnyReceiver::unconfigured_deep([0; STORAGE]));
    assert_eq!(PLAIN.lock().unwrap().events(over(&BASIC)).count(), 0);
    check_receiver(&mut *PLAIN.lock().unwrap());
    check_receiver(&mut *DEEP.lock().unwrap());
}

#[test]
fn receivers_are_built_on_the_heap() {
    check_receiver(&mut *on_a_small_stack(|| AnyReceiver::boxed(&CODED)).unwrap());
    check_receiver(&mut *on_a_small_stack(|| AnyReceiver::boxed_deep(&BASIC)).unwrap());
}

#[test]
fn a_skimmer_is_built_in_a_static() {
    const STORAGE: usize = SCAN.skimmer_storage_len();
    type Deep = Skimmer<[Slot<DeepReceiver>; 4], [i16; STORAGE], DeepReceiver>;
    static SKIMMER: Mutex<Deep> = Mutex::new(Skimmer::unconfigured([const { Slot::deep(English) }; 4], [0; STORAGE]));
    let skimmer = &mut *SKIMMER.lock().unwrap();
    assert_eq!(heard!(skimmer, BASIC), b"");
    on_a_small_stack(|| skimmer.configure(&SCAN)).unwrap();
    assert!(skimmer.configure(&SCAN.deep(true)).is_err(), "that needs more storage");
    assert_eq!(heard!(skimmer, BASIC), TEXT);
}

#[test]
fn a_scanner_is_built_in_a_static_and_takes_other_settings() {
    const STORAGE: usize = SCAN.scanner_storage_len(1);
    type Small = Scanner<[Slot; 4], [MultiSlot; 1], [i16; STORAGE]>;
    static SCANNER: Mutex<Small> =
        Mutex::new(Scanner::unconfigured([const { Slot::new() }; 4], [MultiSlot::new()], [0; STORAGE]));
    let scanner = &mut *SCANNER.lock().unwrap();
    assert_eq!(heard!(scanner, CODED), b"");
    on_a_small_stack(|| scanner.configure(&SCAN.passband_hz(2500, 3500))).unwrap();
    assert_eq!(heard!(scanner, BASIC), b"");
    on_a_small_stack(|| scanner.configure(&SCAN)).unwrap();
    scanner.process(&over(&BASIC)[..12_000], |_| {});
    on_a_small_stack(|| scanner.configure(&SCAN)).unwrap();
    assert_eq!(heard!(scanner, CODED), TEXT);
}

#[test]
fn skimmers_and_scanners_are_built_on_the_heap() {
    let mut skimmer = on_a_small_stack(|| Skimmer::boxed(&SCAN, Slot::many(32)?)).unwrap();
    assert_eq!(heard!(skimmer, BASIC), TEXT);
    let mut scanner = on_a_small_stack(|| Scanner::boxed(&SCAN)).unwrap();
    assert_eq!(heard!(scanner, CODED), TEXT);
    let mut deep = on_a_small_stack(|| Scanner::boxed_deep(&SCAN)).unwrap();
    assert_eq!(heard!(deep, BASIC), TEXT);
    let (mut waterfall, mut rows) = (on_a_small_stack(|| Waterfall::boxed(&SCAN)).unwrap(), 0);
    waterfall.process(&[0i16; 8000], |_| rows += 1);
    assert_eq!(rows, Waterfall::ROWS_A_SECOND);
}

#[test]
fn monitors_are_built_on_the_heap() {
    let tuned = Wanted::default().mode(BASIC.mode()).carrier_hz(BASIC.carrier_hz());
    for settings in [SCAN, SCAN.deep(true)] {
        let mut monitor = on_a_small_stack(|| Monitor::new(&settings, 1)).unwrap();
        assert_eq!(heard!(monitor, BASIC), TEXT);
        let mut monitor = on_a_small_stack(|| Monitor::following(&settings, 1, &tuned)).unwrap();
        assert_eq!(heard!(monitor, BASIC), TEXT);
    }
    let wide = ScanSettings::iq(1_024_000);
    assert!(on_a_small_stack(|| Monitor::new(&wide, 1).is_ok() && Monitor::following(&wide, 1, &tuned).is_ok()));
}
