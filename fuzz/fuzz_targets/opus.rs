//! No packet makes `ropus` index outside a buffer. It has loops with no checks, and with debug assertions a bad index in one
//! of those aborts. An ordinary panic is let pass, since the command reports that as damage.
#![no_main]

use ropus::{Channels, DecodeMode, Decoder};
use std::panic::{self, AssertUnwindSafe};

/// 120 ms of stereo, as in the command.
const LONGEST_PACKET: usize = 2 * 5760;

libfuzzer_sys::fuzz_target!(init: panic::set_hook(Box::new(|_| {})), |input: (bool, [&[u8]; 4])| {
    let (is_stereo, packets) = input;
    let mut decoder = Decoder::new(48_000, if is_stereo { Channels::Stereo } else { Channels::Mono }).unwrap();
    let mut samples = vec![0; if is_stereo { LONGEST_PACKET } else { LONGEST_PACKET / 2 }];
    for packet in packets {
        _ = panic::catch_unwind(AssertUnwindSafe(|| decoder.decode(packet, &mut samples, DecodeMode::Normal)));
    }
});
