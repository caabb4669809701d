//! The grader, on recordings that it is told nothing about.

use crate::planted::{Beacon, GOOD};
use psk31_testkit::channel::{self, Path};
use psk31_testkit::grade::{Grade, Grader, Verdict};
use psk31_testkit::{Clause, Complex, Mode, Rng, signal, standard};
use std::f64::consts::PI;

const TEXT: &[u8] = b"cq cq de N0CALL N0CALL pse k\r\n";

fn grade(audio: &[f32]) -> Vec<Grade> {
    Grader::new(8000).grade(audio)
}

fn with(grade: &Grade, verdict: Verdict) -> Vec<Clause> {
    grade.findings.iter().filter(|finding| finding.verdict == verdict).map(|finding| finding.clause).collect()
}

/// With a second of noise on each side.
fn noisy(sent: &[Complex<f32>], snr_db: f64, rng: &mut Rng) -> Vec<f32> {
    let mut audio = channel::noise(sent.len() + 16_000, 8000, rng);
    signal::add(&mut audio, 8000, sent, 1500.0, snr_db);
    audio
}

#[test]
fn every_usual_mode_is_found_and_measured() {
    for doublings in -1..=5 {
        for (usual, is_reversed) in [(Mode::BPSK31, false), (Mode::QPSK31, false), (Mode::QPSK31, true)] {
            let mode = usual.at(31.25 * 2f64.powi(doublings)).unwrap();
            let sense = |sample: Complex<f32>| if is_reversed { sample.conj() } else { sample };
            let sent: Vec<_> = signal::over(mode, TEXT, 3000.0).into_iter().map(sense).collect();
            let grades = grade(&noisy(&sent, 40.0, &mut Rng::new(1)));
            let [own] = &grades[..] else { panic!("{mode:?}: {} overs", grades.len()) };
            assert_eq!((own.mode, own.is_reversed, &own.text[..]), (mode, is_reversed, TEXT));
            assert_eq!(own.verdict(), Verdict::Pass, "{mode:?}: {:?}", own.findings);
            assert!(
                (own.baud / mode.baud() - 1.003).abs() < 0.001 && (own.carrier_hz - 1500.0).abs() < 0.01 * mode.baud()
            );
            assert!((own.start_s - 1.0).abs() < 0.5 / mode.baud() && own.imd_db.unwrap() < -35.0, "{mode:?}");
            let preamble_s = mode.baud().max(31.25).ceil() / own.baud;
            assert!((own.measured(Clause::Preamble).unwrap() - preamble_s).abs() < 0.001, "{mode:?}");
        }
    }
}

#[test]
fn a_repeated_character_is_not_taken_for_another_rate() {
    let mut wrong = Vec::new();
    for mode in [Mode::BPSK31, Mode::QPSK31] {
        for byte in b' '..=b'z' {
            let sent = signal::over(mode, &[byte; 80], 0.0);
            let found: Vec<_> =
                grade(&noisy(&sent, 30.0, &mut Rng::new(5))).iter().map(|own| (own.mode, own.verdict())).collect();
            wrong.extend((found != [(mode, Verdict::Pass)]).then_some((mode, byte as char)));
        }
    }
    // The aim is none. A row of `v` in QPSK passes for a quarter of its rate.
    assert!(wrong.len() <= 1, "{wrong:?}");
}

#[test]
fn the_imd_is_that_of_the_formula() {
    // A triangle's third harmonic is a ninth, and a square's a third.
    type Fade = fn(f64) -> f64;
    let shapes: [(Fade, f64); 3] = [
        (|place| 1.0 - place, 1.0 / 9.0),
        (|place| f64::from(place < 0.5), 1.0 / 3.0),
        (|place| (1.0 + (PI * place).cos() + 0.02 * (3.0 * PI * place).cos()) / 2.0, 0.02),
    ];
    for (fade, ratio) in shapes {
        let imd_db = grade(&Beacon { fade, ..GOOD }.send(TEXT))[0].imd_db.unwrap();
        assert!((imd_db - 20.0 * ratio.log10()).abs() < 0.7, "{imd_db} for {ratio}");
    }
}

#[test]
fn a_good_transmitter_is_never_failed_for_noise_static_drift_or_fading() {
    for seed in 0..40 {
        let (rng, snr_db) = (&mut Rng::new(seed), -8.0 + seed as f64);
        let mode = [Mode::BPSK31, Mode::QPSK31, Mode::BPSK31.at(125.0).unwrap()][seed as usize % 3];
        let clean = signal::over(mode, &rng.words(40), 0.0);
        let drifting: Vec<_> = signal::shifted(&clean, |time| 0.3 * time).collect();
        let (steady, mut crashing) = (noisy(&drifting, snr_db, rng), noisy(&clean, snr_db, rng));
        crashing.iter_mut().zip(channel::crashes(steady.len(), rng)).for_each(|(sum, crash)| *sum += crash);
        let faded = noisy(&channel::fade(&clean, Path::MID_QUIET, rng), snr_db, rng);
        for (name, audio) in [("steady", &steady), ("static", &crashing), ("fading", &faded)] {
            for own in grade(audio) {
                assert_ne!(own.verdict(), Verdict::Fail, "{name}, seed {seed}: {:?}", own.findings);
            }
        }
        let (verdicts, margin_db) = (grade(&steady), snr_db - 10.0 * (mode.baud() / 31.25).log10());
        let verdicts: Vec<Verdict> = verdicts.iter().map(Grade::verdict).collect();
        assert!(margin_db < 15.0 || verdicts == [Verdict::Pass], "seed {seed}: {verdicts:?}");
        assert!(!(-3.0..3.0).contains(&margin_db) || verdicts == [Verdict::Unknown], "seed {seed}: {verdicts:?}");
    }
}

#[test]
fn faults_are_still_found_in_noise() {
    let one_zero = |text: &[u8]| {
        text.iter().flat_map(|&byte| [standard::code(byte), vec![false]].concat()).chain([false]).collect()
    };
    for (beacon, clauses) in [
        (Beacon { baud: 31.25 * 0.97, ..GOOD }, &[Clause::Rate][..]),
        (Beacon { baud: 50.0, ..GOOD }, &[Clause::Rate]),
        (Beacon { fade: |place| f64::from(place < 0.5), ..GOOD }, &[Clause::Envelope, Clause::Bandwidth]),
        (Beacon { preamble: 0, ..GOOD }, &[Clause::Preamble]),
        (Beacon { postamble: 0, ..GOOD }, &[Clause::Postamble]),
        (Beacon { spell: one_zero, ..GOOD }, &[Clause::Codes]),
    ] {
        let sent = [vec![0.0; 4000], beacon.send(TEXT), vec![0.0; 4000]].concat();
        let noise = channel::noise(sent.len(), 8000, &mut Rng::new(2));
        let grades = grade(&sent.iter().zip(noise).map(|(sample, noise)| sample + 0.1 * noise).collect::<Vec<_>>());
        assert_eq!(grades.iter().map(|own| with(own, Verdict::Fail)).collect::<Vec<_>>(), [clauses]);
    }
}

#[test]
fn each_over_is_graded_by_itself() {
    let (rng, mut audio) = (&mut Rng::new(3), Vec::new());
    let modes = [Mode::BPSK31, Mode::QPSK31.at(62.5).unwrap(), Mode::BPSK31.at(250.0).unwrap(), Mode::BPSK31];
    for (mode, (carrier_hz, fast_ppm)) in
        modes.into_iter().zip([(1000.0, 0.0), (1000.0, 0.0), (2000.0, 0.0), (1010.0, 30_000.0)])
    {
        let start = audio.len() + 5000;
        signal::add(&mut audio, start, &signal::over(mode, TEXT, fast_ppm), carrier_hz, 35.0);
    }
    // An identification in Morse follows at once.
    let start = audio.len() + 1200;
    signal::add(&mut audio, start, &channel::morse(40_000, rng), 1010.0, 35.0);
    let noise = channel::noise(audio.len(), 8000, rng);
    let grades = grade(&audio.iter().zip(noise).map(|(sample, noise)| sample + noise).collect::<Vec<_>>());
    let faults = [vec![], vec![], vec![], vec![Clause::Rate]];
    assert!(
        grades.iter().map(|own| (own.mode, with(own, Verdict::Fail))).eq(modes.into_iter().zip(faults)),
        "{}",
        grades.len()
    );
}

#[test]
fn a_recording_that_is_cut_has_no_verdict_on_what_it_lacks() {
    let whole = GOOD.send(TEXT);
    for cut in (0..10).map(|step| 12_000 + 77 * step) {
        let grades = grade(&whole[cut..whole.len() - cut]);
        assert_eq!(
            (with(&grades[0], Verdict::Fail), with(&grades[0], Verdict::Unknown)),
            (vec![], vec![Clause::Preamble, Clause::Postamble])
        );
    }
}

#[test]
fn what_is_not_psk_is_no_over_or_fails() {
    let rng = &mut Rng::new(4);
    let teleprinter: Vec<f64> = rng.words(400).iter().map(|byte| f64::from(byte % 2) * 170.0).collect();
    let carrier = vec![Complex::from(1.0); 60_000];
    let shifted: Vec<_> = signal::shifted(&carrier, |time| teleprinter[(time * 45.45) as usize]).collect();
    // One tone of a teleprinter looks like hard reversals of the other.
    assert!(grade(&noisy(&shifted, 25.0, rng)).iter().all(|own| own.verdict() == Verdict::Fail));
    for (index, sent) in [channel::morse(60_000, rng), carrier].iter().enumerate() {
        assert_eq!(grade(&noisy(sent, 25.0, rng)).len(), 0, "{index}");
    }
    for audio in [
        channel::noise(80_000, 8000, rng),
        vec![0.0; 9000],
        vec![f32::NAN; 9000],
        vec![f32::MAX; 9000],
        vec![1.0],
        vec![],
    ] {
        for grader in [Grader::new(8000), Grader::new(0), Grader::new(u32::MAX), Grader::new(8000).near_hz(f64::NAN)] {
            assert_eq!(
                grader.grade(&audio[..audio.len().min(if grader == Grader::new(0) { 50 } else { usize::MAX })]),
                []
            );
        }
    }
}
