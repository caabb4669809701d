//! Each check passes the reference, and names the clause when one fault is planted in that.

use psk31_testkit::{Clause, Failure, Mode, check, signal, standard};
use std::f64::consts::{PI, TAU};

const RATE_HZ: u32 = 8000;

#[track_caller]
fn assert_fails(outcome: Result<(), Failure>, clause: Clause, input: &str) {
    let failure = outcome.unwrap_err();
    assert_eq!((failure.clause, &*failure.input), (clause, input), "{failure}");
}

fn bits_of(written: &str) -> Vec<bool> {
    written.bytes().map(|digit| digit == b'1').collect()
}

/// The standard's table, with one other code.
fn table_with(byte: u8, code: &str) -> impl FnMut(u8) -> Vec<bool> {
    move |own| if own == byte { bits_of(code) } else { standard::code(own) }
}

#[test]
fn the_kit_follows_the_examples_of_the_standard_and_passes_its_own_checks() {
    assert_eq!(standard::written(&standard::bits(b"test\r")), "1010011001011100101001111100");
    assert_eq!(
        [b'!', 128, 255].map(|byte| standard::written(&standard::code(byte))),
        ["111111111", "1110111101", "101101011011"]
    );
    check::codes(standard::code).unwrap();
    check::encoder(standard::bits).unwrap();
    check::decoder(standard::text).unwrap();
    check::qpsk_encoder(|bits| standard::shifts(Mode::QPSK31, bits)).unwrap();
    check::qpsk_decoder(|shifts| invert_qpsk(shifts, 25)).unwrap();
}

#[test]
fn faults_in_a_table() {
    assert_fails(check::codes(table_with(b'a', "10110")), Clause::CodeShape, "\"a\"");
    assert_fails(check::codes(table_with(b'a', "1001")), Clause::CodeShape, "\"a\"");
    // Copies of the table that are in circulation have this one.
    assert_fails(check::codes(table_with(b'!', "1111111111")), Clause::CodeLengths, "\"!\"");
    let right_bit_first = |byte| standard::code(byte).into_iter().rev().collect();
    assert_fails(check::codes(right_bit_first), Clause::Codes, "\"\\x00\"");
    let message = check::codes(table_with(b'a', "1101")).unwrap_err().to_string();
    assert_eq!(
        message,
        "ITU-R M.2034: each character has the code of the table, left bit first. For \"a\", the code is 1101, and should be 1011"
    );
}

#[test]
fn faults_in_an_encoder() {
    let one_zero = |text: &[u8]| text.iter().flat_map(|&byte| [standard::code(byte), vec![false]].concat()).collect();
    let failure = check::encoder(one_zero).unwrap_err();
    assert_eq!((failure.clause, &*failure.input), (Clause::Gap, "\"~\\x7f\""));
    assert_fails(check::encoder(|text| standard::bits(&text.to_ascii_uppercase())), Clause::Codes, "\"a\"");
}

#[test]
fn faults_in_a_decoder() {
    assert_fails(check::decoder(|bits| standard::text(bits).to_ascii_lowercase()), Clause::Codes, "00111110100");
    let exactly_two = |bits: &[bool]| {
        let written = standard::written(bits);
        written.split("00").filter_map(|code| standard::byte(&bits_of(code))).collect()
    };
    assert_fails(check::decoder(exactly_two), Clause::Gap, "00110001000");
    let stuck_after_an_overflow =
        |bits: &[bool]| if bits.windows(17).any(|run| run == [true; 17]) { Vec::new() } else { standard::text(bits) };
    assert_fails(check::decoder(stuck_after_an_overflow), Clause::Resynchronisation, &("1".repeat(17) + "00101100"));
}

/// Clean shifts give their bits one by one, since the two that can follow any four bits differ.
fn invert_qpsk(shifts: &[i16], delay: usize) -> Vec<bool> {
    let mut bits = vec![false; 4];
    for &shift in shifts {
        let with_a_zero = [&bits[bits.len() - 4..], &[false]].concat();
        bits.push(standard::shifts(Mode::QPSK31, &with_a_zero)[4] != shift);
    }
    bits[4..bits.len() - delay].to_vec()
}

#[test]
fn faults_in_qpsk() {
    let shifts = |bits: &[bool]| standard::shifts(Mode::QPSK31, bits);
    let other_sideband = |bits: &[bool]| shifts(bits).into_iter().map(|degrees| -degrees).collect();
    assert_fails(check::qpsk_encoder(other_sideband), Clause::QpskRows, "00001");
    assert_fails(
        check::qpsk_encoder(|bits| bits.chunks(8).flat_map(shifts).collect()),
        Clause::QpskExample,
        "00000100000",
    );
    let idle = format!("the shifts of {}", "0".repeat(30));
    assert_fails(check::qpsk_decoder(|shifts| invert_qpsk(shifts, 20)), Clause::QpskDelay, &idle);
    let failure = check::qpsk_decoder(|shifts| invert_qpsk(shifts, 25).iter().map(|bit| !bit).collect()).unwrap_err();
    assert!(failure.clause == Clause::QpskRows && failure.to_string().starts_with("ITU-R M.2034 (draft): "));
}

/// A BPSK modulator that shares no code with the kit's.
#[derive(Clone, Copy)]
pub(crate) struct Beacon {
    pub(crate) baud: f64,
    pub(crate) preamble: usize,
    pub(crate) postamble: usize,
    /// The bit that reverses the phase.
    pub(crate) reversing: bool,
    /// The weight of the last point, at a place from 0 to 1 in a symbol.
    pub(crate) fade: fn(f64) -> f64,
    /// The depth of a ripple of 60 Hz on its supply.
    pub(crate) hum: f64,
    pub(crate) spell: fn(&[u8]) -> Vec<bool>,
}

pub(crate) const GOOD: Beacon = Beacon {
    baud: 31.25,
    preamble: 32,
    postamble: 32,
    reversing: false,
    fade: |place| (1.0 + (PI * place).cos()) / 2.0,
    hum: 0.0,
    spell: standard::bits,
};

impl Beacon {
    pub(crate) fn send(self, text: &[u8]) -> Vec<f32> {
        let (mut points, mut point) = (vec![0.0, 1.0], 1.0);
        for bit in [vec![false; self.preamble], (self.spell)(text), vec![true; self.postamble]].concat() {
            point *= if bit == self.reversing { -1.0 } else { 1.0 };
            points.push(point);
        }
        points.push(0.0);
        let sample = |time: f64| {
            let (symbol, old) = ((time * self.baud) as usize, (self.fade)((time * self.baud).fract()));
            let level = points.get(symbol)? * old + points.get(symbol + 1)? * (1.0 - old);
            Some((level * (1.0 + self.hum * (TAU * 60.0 * time).cos()) * (TAU * 1234.0 * time).cos()) as f32)
        };
        (0..).map_while(|index| sample(f64::from(index) / f64::from(RATE_HZ))).collect()
    }

    fn check(self, mode: Mode) -> Result<(), Failure> {
        check::modulator(mode, RATE_HZ, |text| self.send(text))
    }
}

#[test]
fn faults_in_a_modulator() {
    GOOD.check(Mode::BPSK31).unwrap();
    let only_capitals = |text: &[u8]| standard::bits(&text.to_ascii_uppercase());
    for (beacon, clause, input) in [
        (Beacon { reversing: true, ..GOOD }, Clause::Reversal, "\"\""),
        (Beacon { baud: 31.25 * 1.03, ..GOOD }, Clause::Rate, "\"\""),
        (Beacon { baud: 62.5, ..GOOD }, Clause::Rate, "\"\""),
        (Beacon { fade: |place| 1.0 - place, ..GOOD }, Clause::Envelope, "\"\""),
        (Beacon { fade: |place| f64::from(place < 0.5), ..GOOD }, Clause::Envelope, "\"\""),
        (Beacon { hum: 0.25, ..GOOD }, Clause::Bandwidth, "\"\""),
        (Beacon { preamble: 4, ..GOOD }, Clause::Preamble, "\"st\""),
        (Beacon { postamble: 0, ..GOOD }, Clause::Postamble, "\"\""),
        (Beacon { spell: only_capitals, ..GOOD }, Clause::Codes, "\"t\""),
    ] {
        assert_fails(beacon.check(Mode::BPSK31), clause, input);
    }
    let faster = Mode::BPSK31.at(125.0).unwrap();
    Beacon { baud: 125.0, ..GOOD }.check(faster).unwrap();
    assert_fails(Beacon { baud: 120.0, ..GOOD }.check(faster), Clause::OtherRates, "\"\"");
    assert_fails(GOOD.check(Mode::QPSK31), Clause::QpskRows, "\"t\"");
    assert_eq!(check::modulator(Mode::BPSK31, RATE_HZ, |_| Vec::new()).unwrap_err().clause, Clause::Rate);
    let qpsk = |text: &[u8]| signal::audio(Mode::QPSK31, &signal::over_bits(Mode::QPSK31, text, 32), RATE_HZ, 700.0);
    check::modulator(Mode::QPSK31, RATE_HZ, qpsk).unwrap();
}

/// A receiver of BPSK31 on 1000 Hz that is told the clock. Its squelch shuts after so many ones.
fn receive(audio: &[f32], most_ones: usize, one: f32) -> Vec<u8> {
    let mix = |window: &[f32]| {
        window.iter().zip(0..).map(|(sample, at)| sample * (TAU * f64::from(at) / 8.0).cos() as f32).sum()
    };
    let points: Vec<f32> = audio[128..].chunks(256).map(mix).collect();
    let bits: Vec<bool> = points.windows(2).map(|pair| one * pair[0] * pair[1] > 0.0).collect();
    standard::text(&bits[..bits.windows(most_ones).position(|run| !run.contains(&false)).unwrap_or(bits.len())])
}

#[test]
fn faults_in_a_receiver() {
    let check = |mode, most_ones, one| check::receiver(mode, RATE_HZ, 1000.0, |audio| receive(audio, most_ones, one));
    check(Mode::BPSK31, 20, 1.0).unwrap();
    assert_fails(check(Mode::BPSK31, 1000, 1.0), Clause::Squelch, "\"t\"");
    assert_fails(check(Mode::BPSK31, 20, -1.0), Clause::Reversal, "\"t\"");
    assert_fails(check(Mode::BPSK31.at(62.5).unwrap(), 20, 1.0), Clause::OtherRates, "\"st\"");
}
