//! After any calls, the queue adds up, no sample is over the peak, and the transmitter can be brought to silence.
#![no_main]

use arbitrary::Arbitrary;
use psk31_fuzz::Choice;
use psk31_modem::{AnyTransmitter, Complex, Transmitter};

#[derive(Arbitrary, Debug)]
enum Call {
    Start,
    Queue(Vec<u8>),
    TypeAhead(Vec<u8>),
    RubOut,
    RubOutChar,
    Finish,
    Morse(Vec<u8>),
    Abort,
    Tune,
    Retune(f32),
    Fill(u8, bool),
}

/// Makes the calls on either type, and returns the samples.
macro_rules! run {
    ($transmitter:expr, $calls:expr) => {{
        let (mut transmitter, mut all) = ($transmitter, Vec::new());
        for call in $calls.iter().take(40).chain(&[Call::Abort, Call::Fill(255, true)]) {
            let queued = transmitter.queued();
            match call {
                Call::Start => transmitter.start(),
                Call::Queue(text) => assert_eq!(queued + transmitter.queue(text), transmitter.queued()),
                Call::RubOut => assert_eq!(transmitter.rub_out().is_some(), queued > 0),
                Call::TypeAhead(text) => {
                    let was_active = transmitter.is_active();
                    assert_eq!(queued + transmitter.type_ahead(text), transmitter.queued());
                    assert_eq!(transmitter.is_active(), was_active);
                }
                Call::RubOutChar => assert_eq!(transmitter.rub_out_char().is_some(), transmitter.queued() < queued),
                Call::Finish => transmitter.finish(),
                Call::Morse(id) => assert_eq!(
                    transmitter.finish_with_morse(id).map_or(0, |()| id.len()) + queued,
                    transmitter.queued()
                ),
                Call::Abort => transmitter.abort(),
                Call::Tune => transmitter.tune(),
                Call::Retune(hz) => assert!(transmitter.retune(*hz).is_err() || hz.is_finite()),
                Call::Fill(length, long) => {
                    let mut block = vec![Complex::new(1i16, 1); usize::from(*length) * if *long { 8 } else { 1 }];
                    let count = transmitter.fill(&mut block);
                    assert!(count == block.len() || !transmitter.is_active());
                    assert!(block[count..].iter().all(|&sample| sample == Complex::default()));
                    all.extend(block);
                }
            }
        }
        assert!(!transmitter.is_active() && transmitter.queued() == 0);
        assert!(all.iter().all(|sample| f32::from(sample.re).hypot(sample.im.into()) < 0.801 * 32_768.0));
        all
    }};
}

libfuzzer_sys::fuzz_target!(|input: (Choice, Vec<Call>)| {
    let (choice, calls) = input;
    let Some(settings) = choice.tamed().and_then(|choice| choice.settings()) else { return };
    let Ok(any) = AnyTransmitter::<8>::with_queue(&settings) else { return };
    let samples = run!(any, calls);
    if let (Ok(basic), 0) = (Transmitter::<8>::with_queue(&settings), choice.options & 4) {
        assert!(run!(basic, calls) == samples);
    }
});
