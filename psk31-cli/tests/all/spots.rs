//! `psk31 spots`, the time of day, and `scan --events`.

use crate::common::*;
use psk31_modem::{Mode, Settings};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;

const SETTINGS: Settings = Settings::audio(Mode::BPSK63, 8000, 1200.0);
const REPORT: &str = "--call n0call --locator JJ00aa --report";

fn calling() -> Vec<f64> {
    [vec![0.0; 8000], over(SETTINGS, b"CQ CQ de x1abc x1abc JO31 k"), vec![0.0; 16_000]].concat().repeat(2)
}

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn time(line: &Value) -> jiff::Timestamp {
    line["utc"].as_str().unwrap().parse().unwrap()
}

#[test]
fn a_spot_has_its_fields_and_is_not_repeated() {
    let file = plain(&calling());
    let spots = lines(&on_file("spots --json --dial 7040000 --start 2024-02-29T23:59:58+01:00", &file).out);
    let [first, second] = &spots[..] else { panic!("{spots:?}") };
    assert_eq!(
        [&first["call"], &first["mode"], &first["locator"], &second["locator"]],
        [&json!("X1ABC"), &json!("bpsk63"), &Value::Null, &json!("JO31")]
    );
    let number = |name: &str| first[name].as_f64().unwrap();
    assert!((number("rf_hz") - 7_041_200.0).abs() < 0.5 && (number("freq_hz") - 1200.0).abs() < 0.5);
    assert!(number("confidence") > 0.99 && number("snr_db") > 20.0 && (3.0..8.0).contains(&number("time_s")));
    let since = time(first).duration_since("2024-02-29T22:59:58Z".parse().unwrap());
    assert!((since.as_secs_f64() - number("time_s")).abs() < 0.01);

    let bare = &lines(&on_file("spots --json", &file).out)[0];
    assert!(bare.get("utc").is_none() && bare.get("rf_hz").is_none());
    assert!(on_file("spots", &file).out.lines().last().unwrap().ends_with("X1ABC        JO31"));
    assert_eq!(on_file("spots", &plain(&[0.0; 8000])).err, "psk31: no call sign was found\n");
    assert!(on_file("spots --start 2024-02-29", &file).err.contains("give a date and a time"));
}

#[test]
fn the_time_is_the_recordings_or_a_streams_clock() {
    let audio = integers(&calling(), 2);
    let folder = Folder::with("a.sigmf-data", &audio);
    let meta = json!({"global": {"core:datatype": "ri16_le", "core:sample_rate": 8000}, "captures": [{"core:datetime": "2025-06-01T12:00:00Z"}]});
    std::fs::write(folder.0.path().join("a.sigmf-meta"), meta.to_string()).unwrap();
    let over = &lines(&folder.run("scan --json a.sigmf-data", b"").out)[0];
    let since = time(over).duration_since("2025-06-01T12:00:00Z".parse().unwrap());
    assert!((since.as_secs_f64() - over["start_s"].as_f64().unwrap()).abs() < 0.01);

    let iq: Vec<u8> = calling().iter().flat_map(|&sample| [sample as f32, 0.0]).flat_map(f32::to_le_bytes).collect();
    let name = "gqrx_20250601_120000_7040000_8000_fc.raw";
    let spot = &lines(&Folder::with(name, &iq).run(&format!("spots --json {name}"), b"").out)[0];
    assert!(spot["utc"].as_str().unwrap().starts_with("2025-06-01T12:00:0"));

    let spot = &lines(&folder.run("spots --json - --raw s16 --rate 8000", &audio).out)[0];
    assert!((0..600).contains(&jiff::Timestamp::now().duration_since(time(spot)).as_secs()));
}

#[test]
fn events_give_the_text_of_an_over_that_has_not_ended() {
    let audio = integers(&over(SETTINGS, &["bëx\u{8}acon\r\n".as_bytes(), &[b'v'; 100]].concat()), 2);
    let folder = Folder::new();
    let mut child = folder.command("scan --events - --raw s16 --rate 8000").spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&audio[..audio.len() / 2]).unwrap();
    let mut events = BufReader::new(child.stdout.take().unwrap()).lines().map(|line| lines(&line.unwrap()).remove(0));
    let early: Vec<Value> = events.by_ref().take(10).collect();
    let shown =
        |event: &Value| event["text"].as_str().map_or(format!("<{}>", event["type"].as_str().unwrap()), String::from);
    assert_eq!(early.iter().map(shown).collect::<String>(), "<found>bëx<backspace>acon\n");
    drop(pipe);
    let last = events.last().unwrap();
    assert!(
        last["type"] == "over" && last["station"] == early[0]["station"] && shown(&last).starts_with("bëacon\nvvv")
    );
    assert!(child.wait().unwrap().success());
}

#[test]
fn reporting_is_refused_without_a_dial_a_true_time_and_a_station() {
    let listener = UdpSocket::bind("127.0.0.1:0").unwrap();
    let (address, file, known) =
        (listener.local_addr().unwrap(), plain(&calling()), "--dial 7040000 --start 2025-06-01T12:00");
    for (options, words) in [
        (format!("{REPORT} {address} --start 2025-06-01T12:00"), "give --dial"),
        (format!("{REPORT} {address} --dial 7040000"), "give --start"),
        (format!("--report {address} {known}"), "--call"),
        (format!("--call N0CALL --locator ZZ99 --report {address} {known}"), "not a locator"),
        (format!("--call me --locator JJ00 --report {address} {known}"), "shape of a call sign"),
        (format!("{REPORT} 4739 {known}"), "not HOST:PORT"),
    ] {
        let run = on_file(&format!("spots {options}"), &file);
        assert!(!run.ok && run.out.is_empty() && run.err.contains(words), "{options}: {}", run.err);
    }
    // A recording that is piped in is no live stream.
    let late = integers(&[vec![0.0; 900 * 8000], calling()].concat(), 2);
    let run = Folder::new().run(&format!("spots - --raw s16 --rate 8000 --dial 7040000 {REPORT} {address}"), &late);
    assert!(run.ok && run.out.contains("X1ABC") && run.err.contains("ahead of the clock"), "{}", run.err);
    listener.set_nonblocking(true).unwrap();
    assert!(listener.recv(&mut [0; 2000]).is_err());

    // Nothing can be sent to port 0.
    let run = on_file(&format!("spots {REPORT} 127.0.0.1:0 {known}"), &file);
    assert!(run.ok && run.out.contains("X1ABC") && run.err.contains("a report was not sent"), "{}", run.err);
}
