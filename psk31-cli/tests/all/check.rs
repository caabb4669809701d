//! `check`, and the IMD in the other commands' JSON.

use crate::common::{Folder, Run, on_file, plain, usual};
use serde_json::Value;

fn lines(run: &Run) -> Vec<Value> {
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn overdriven() -> Vec<f64> {
    usual(8000).iter().map(|sample| (3.0 * sample).tanh() / 2.0).collect()
}

#[test]
fn the_audio_of_fldigi_conforms() {
    for (name, mode, baud) in
        [("bpsk31.wav", "bpsk31", 31.25), ("bpsk125.mp3", "bpsk125", 125.0), ("qpsk63-reverse.flac", "qpsk63", 62.5)]
    {
        let run = on_file("check --json", &std::fs::read(format!("tests/recordings/{name}")).unwrap());
        let [over] = &lines(&run)[..] else { panic!("{name}: {}", run.out) };
        let number = |field: &str| over[field].as_f64().unwrap();
        assert!(run.ok && over["conforms"] == true && over["mode"] == mode, "{over}");
        assert!(
            (number("baud") / baud - 1.0).abs() < 0.002 && (1.5..2.0).contains(&(number("bandwidth_hz") / baud)),
            "{over}"
        );
        assert!(number("imd_db") < -40.0 && number("preamble_s") > 0.9 && number("postamble_s") > 0.9, "{over}");
    }
}

#[test]
fn the_status_is_zero_only_if_every_over_conforms() {
    let both = [usual(8000), vec![0.0; 8000], overdriven()].concat();
    let run = on_file("check --json", &plain(&both));
    let verdicts: Vec<Value> = lines(&run).iter().map(|over| over["conforms"].clone()).collect();
    assert!(!run.ok && verdicts == [true, false] && run.err.contains("does not conform"), "{}", run.out);
    assert!(on_file("check", &plain(&overdriven())).out.contains("fail: there is too much drive"));

    let run = on_file("check", &plain(&[0.0; 20_000]));
    assert!(!run.ok && run.out.is_empty() && run.err.contains("no BPSK or QPSK signal"));
    assert!(on_file("check --mode psk125r", &plain(&both)).err.contains("only plain BPSK and QPSK"));
}

#[test]
fn a_slow_timer_fails_and_a_custom_rate_passes_if_it_is_named() {
    let audio = Folder::new().run("encode hello --mode bpsk@30.3 -o -", b"").bytes;
    let run = on_file("check", &audio);
    assert!(!run.ok && run.out.starts_with("bpsk31 ") && run.out.contains("timer is slow"), "{}", run.out);
    assert!(on_file("check --mode bpsk@30.3 --freq 1000", &audio).ok);
}

#[test]
fn noise_gives_no_verdict_and_no_failure() {
    let noise = psk31_testkit::channel::noise(usual(8000).len(), 8000, &mut psk31_testkit::Rng::new(1));
    let noisy: Vec<f64> =
        usual(8000).iter().zip(noise).map(|(sample, noise)| (sample + 0.5 * f64::from(noise)) / 4.0).collect();
    let run = on_file("check --json", &plain(&noisy));
    assert!(lines(&run)[0]["conforms"].is_null() && !run.out.contains("\"fail\""), "{}", run.out);
    assert!(!run.ok && run.err.contains("too noisy to judge"), "{}", run.err);
}

#[test]
fn the_plot_is_a_picture_and_replaces_no_recording() {
    let folder = Folder::with("in.wav", &plain(&overdriven()));
    assert!(!folder.run("check in.wav --plot out.png", b"").ok && folder.read("out.png").starts_with(b"\x89PNG"));
    assert!(folder.run("check in.wav --plot in.wav", b"").err.contains("would replace the input"));
}

#[test]
fn a_scan_gives_the_imd_that_the_check_does() {
    let audio = plain(&overdriven());
    let [scanned, checked] =
        ["scan --json", "check --json"].map(|command| lines(&on_file(command, &audio))[0]["imd_db"].as_f64().unwrap());
    assert!(checked > -20.0 && (scanned - checked).abs() < 1.5, "{scanned}, {checked}");
}
