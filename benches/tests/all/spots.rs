//! Who is spotted, and who is not.

use psk31_bench::callers::{Band, CALLS, Score, spots};
use psk31_bench::channel::{self, Path};
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{mentions, seeded, text};
use psk31_modem::varicode::psk31;
use psk31_modem::{Mode, Report, ScanSettings, Scanner};
use psk31_station::Spot;
use rand::Rng as _;

const SECOND: usize = RATE_HZ as usize;

/// Overs in turn on one frequency.
fn in_turn(overs: impl IntoIterator<Item = signal::Baseband>, snr_db: f64, seed: u64) -> Vec<i16> {
    let mut audio = Vec::new();
    for over in overs {
        let start = audio.len() + 3 * SECOND;
        signal::add(&mut audio, start, &over, 1500.0, snr_db);
    }
    audio.resize(audio.len() + 3 * SECOND, 0.0);
    channel::noisy(&audio, &mut seeded(seed))
}

fn heard(mode: Mode, texts: &[&str]) -> Vec<Spot> {
    spots(&in_turn(texts.iter().map(|text| signal::over(mode, text.as_bytes(), 0.0)), 20.0, 1), false).unwrap()
}

fn names(spots: &[Spot]) -> String {
    let name = |spot: &Spot| spot.call.clone() + &spot.locator.as_ref().map_or(String::new(), |own| format!("@{own}"));
    spots.iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
fn only_the_sender_is_spotted() {
    let overs = [
        ("CQ CQ de N0CALL N0CALL k", "N0CALL"),
        ("x1abc de x9/n0call/p kn", "X9/N0CALL/P"),
        ("N0CALL de N1CALL", "N1CALL"),
        ("CQ TEST X1ABC X1ABC CQ", "X1ABC"),
        ("CQ EU X1ABC X1ABC k", "X1ABC"),
        ("cq x1abc k", "X1ABC"),
        ("CQ X2DEF X2DEF de X1ABC X1ABC k", "X1ABC"),
        ("X1ABC X1ABC", "X1ABC"),
        ("X2DEF, this is X1ABC X1ABC, over", "X1ABC"),
        ("X2DEF de X1ABC: I worked X3GHI X3GHI today with my FT817ND FT817ND. X2DEF de X1ABC k", "X1ABC"),
        ("CQ de X1AB X1ABC X1ABC X1ABC k", "X1ABC"),
        ("X2DEF X2DEF 599 001 001", ""),
        ("X2DEF X2DEF de", ""),
        ("tengo la tarjeta de X3GHI en casa", ""),
        ("qsl via X3GHI X3GHI k", ""),
        ("X2DEF and X3GHI X3GHI are here", ""),
        ("rig de FT817ND FT817ND k", ""),
        ("cq de JO31AB JO31AB k", ""),
        ("de X1ABC X2DEF k", ""),
        ("CQ de X1ABC X1ABC jo31AB k", "X1ABC X1ABC@JO31ab"),
        ("my locator is JO31 JO31 btu X2DEF de X1ABC k", "X1ABC@JO31"),
        ("CQ de X1ABC JO31 k X1ABC de X2DEF k", "X1ABC X1ABC@JO31 X2DEF"),
        ("X2DEF de X1ABC your locator is JO31 JO31 k", "X1ABC"),
    ];
    // The first has soft symbols, and the second only bytes.
    for mode in [Mode::BPSK125, Mode::PSK250R] {
        let wrong = |&(text, expected): &(&str, &str)| {
            let got = names(&heard(mode, &[text]));
            (got != expected).then(|| format!("{mode}: {text}: {got}"))
        };
        assert_eq!(overs.iter().filter_map(wrong).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn every_family_of_modes_is_spotted_and_a_second_call_is_a_repeat() {
    use Mode as M;
    for mode in [M::QPSK31, M::QPSK250, M::BPSK1000, M::BPSK63F, M::PSK63RC4, M::EIGHT_PSK250F] {
        let spots = heard(mode, &["CQ CQ CQ de N0CALL N0CALL N0CALL pse k"; 2]);
        let seen: Vec<_> = spots.iter().map(|spot| (spot.call.as_str(), spot.station.mode, spot.is_repeat)).collect();
        assert_eq!(seen, [("N0CALL", mode, false), ("N0CALL", mode, true)]);
    }
}

#[test]
fn a_call_sign_that_is_typed_slowly_is_spotted_and_one_that_is_cut_off_is_not() {
    let (rng, mut bits) = (&mut seeded(1), vec![false; 32]);
    for &byte in b"cq de n0call n0call k" {
        bits.extend(psk31::encode(byte).chain(vec![false; rng.random_range(0..30)]));
    }
    bits.extend([true; 32]);
    assert_eq!(
        names(&spots(&in_turn([signal::modulate(Mode::BPSK31, &bits, 0.0)], -8.0, 2), false).unwrap()),
        "N0CALL"
    );

    for cut in 0..12 {
        let bits: Vec<bool> = [false; 32].into_iter().chain(psk31::bits(*b"CQ CQ CQ de N0CALL")).collect();
        let audio = in_turn([signal::modulate(Mode::BPSK31, &bits[..bits.len() - 2 - cut], 0.0)], 5.0, cut as u64);
        assert_eq!(names(&spots(&audio, false).unwrap()), "", "{cut}");
    }
}

#[test]
fn a_spot_comes_in_mid_over() {
    let text = [b"CQ de N0CALL N0CALL ", &text::excerpt(300, &mut seeded(1))[..]].concat();
    let audio = in_turn([signal::over(Mode::BPSK31, &text, 0.0)], 0.0, 3);
    let mut scanner = Scanner::boxed(&ScanSettings::audio(RATE_HZ).soft_symbols(true)).unwrap();
    let (mut spotter, mut found) = (psk31_station::Spotter::new(RATE_HZ), Vec::new());
    // The second copy ends about 9 s in.
    scanner.process(&audio[..13 * SECOND], |report: Report<'_>| spotter.push(&report, |spot| found.push(spot)));
    assert_eq!(names(&found), "N0CALL");
}

#[test]
fn copies_in_separate_overs_are_combined() {
    let count = |overs: usize| {
        let is_spotted = |seed: &u64| {
            let over = signal::over(Mode::BPSK31, b"good evening and thank you for the call 73 de X4QZW sk", 0.0);
            names(&spots(&in_turn(vec![over; overs], -14.0, *seed), true).unwrap()).starts_with("X4QZW")
        };
        (0..10).filter(is_spotted).count()
    };
    let (once, thrice) = (count(1), count(3));
    assert!(thrice >= 8 && thrice >= 2 * once, "{once} {thrice}");
}

#[test]
fn weak_and_fading_callers_are_spotted_and_hardly_anybody_else() {
    for (mode, snr_db, path, deep, least) in [
        (Mode::BPSK31, -12.0, None, false, 57),
        (Mode::BPSK31, -15.0, None, true, 51),
        (Mode::QPSK31, -12.0, None, false, 57),
        (Mode::BPSK63, -3.0, Some(Path::MID_DISTURBED), false, 51),
    ] {
        let mut score = Score::default();
        (50..56).for_each(|seed| {
            Band::new(mode, CALLS, snr_db, path, &mut seeded(seed)).score_spotter(deep, &mut score).unwrap()
        });
        assert!(score.right >= least && score.wrong == 0, "{mode} at {snr_db} dB: {score:?}");
    }
}

#[test]
fn nobody_is_spotted_in_weak_prose_or_data() {
    let rng = &mut seeded(4);
    // The call signs lose their digits, and so become words that one wrong symbol makes call signs again.
    let prose = String::from_utf8_lossy(&text::excerpt(900, rng)).replace(|own: char| own.is_ascii_digit(), "");
    let prose = prose + &" de LYON LYON de la casa de NANCY NANCY de este".repeat(4);
    let data: String = (0..150).map(|_| text::shaped("A#*AA ", rng)).collect();
    for (seed, text) in [(1, prose), (2, data)] {
        let audio = in_turn([signal::over(Mode::BPSK31, text.as_bytes(), 0.0)], -14.0, seed);
        assert_eq!(names(&spots(&audio, true).unwrap()), "");
    }
}

#[test]
fn the_deep_receiver_reads_a_call_sign_that_it_has_heard_and_does_not_force_it_on_another() {
    let read = mentions::measure(-16.0, 30, &mut seeded(5)).unwrap();
    assert!(read.after_clear >= 0.95 && read.sibling >= 0.75 && read.after_weak > read.new, "{read:?}");
}
