//! What an operator does.

use crate::common::*;
use psk31_modem::{AnyTransmitter, Mode, Settings};
use psk31_station::{Activity, Macros, PttMethod, Side, Switch};

#[test]
fn typing_ahead_rubbing_out_and_a_contact_in_order() {
    let mut bench = Bench::new();
    bench.station.type_text("héé").unwrap();
    bench.station.rub_out();
    bench.hear(b"their \x1b[2J\x07text\xe2\x80\xae");
    bench.station.start_over();
    let mut sent = bench.run(2);
    bench.station.rub_out();
    bench.station.type_text("i\n").unwrap();
    bench.station.end_over().unwrap();
    bench.station.type_text("next").unwrap();
    sent.extend(bench.run(3));
    assert_eq!(copy(&sent), "hé\u{8}i\r\n".as_bytes());
    let status = bench.station.status();
    let contact: Vec<_> = status.contact.iter().map(|over| (over.side, over.text.as_str())).collect();
    assert_eq!(contact, [(Side::Them, "their [2Jtext"), (Side::Us, "hi\n")]);
    assert_eq!((status.activity, status.typed.as_str()), (Activity::Listening, "next"));
}

#[test]
fn no_typed_byte_is_lost_or_sent_twice_over_time_outs() {
    let (mut bench, text) = (Bench::with(&PttMethod::Vox, 3), "0123456789".repeat(30));
    bench.station.type_text(&text).unwrap();
    bench.station.end_over().unwrap();
    for _ in 0..6 {
        if !bench.station.status().typed.is_empty() {
            bench.station.start_over();
        }
        assert!(is_silent(&bench.run(4)[3 * SECOND..]));
    }
    assert!(bench.has_said("time-out of 3 s"));
    assert_eq!(bench.station.status().contact.iter().map(|over| over.text.as_str()).collect::<String>(), text);
}

#[test]
fn the_fastest_modes_send_data_without_a_pause() {
    for mode in [Mode::EIGHT_PSK1000, Mode::PSK125C12, Mode::PSK1000C2] {
        let (mut bench, data) = (Bench::new(), [b' '; 2000]);
        bench.station.tune_to(mode, 2000.0).unwrap();
        bench.station.send_data(&data).unwrap();
        let sent = bench.run(12);
        let length = sent.iter().rposition(|&sample| sample != 0).unwrap() as f32 / SECOND as f32;
        let least = AnyTransmitter::new(&bench.station.status().settings).unwrap().air_time_s(&data);
        assert!((least..least + 0.15).contains(&length), "{mode}: {length} s for {least}");
    }
}

#[test]
fn a_macro_fills_in_its_words_or_sends_nothing() {
    let (mut bench, mut macros) = (Bench::new(), Macros::default());
    let answer = macros.all()[1].clone();
    macros.set_word("mycall", "N0CALL");
    assert_eq!(macros.play(&answer, &bench.station).unwrap_err().to_string(), "{call} has no value yet");
    assert!(is_silent(&bench.run(1)));
    macros.set_word("call", "X1ABC");
    macros.play(&answer, &bench.station).unwrap();
    assert_eq!(copy(&bench.run(4)), b"\r\nX1ABC X1ABC de N0CALL N0CALL N0CALL kn\r\n");
    assert_eq!(bench.station.status().activity, Activity::Listening);
}

#[test]
fn an_over_that_is_stopped_while_it_waits_is_never_sent() {
    let mut bench = Bench::new();
    bench.station.set(Switch::Wait, true);
    bench.station.type_text("wait for it").unwrap();
    bench.station.start_over();
    let other: Vec<i16> = AnyTransmitter::new(&SETTINGS).unwrap().modulate(&[b'x'; 200]).collect();
    assert!(is_silent(&bench.play(&other[..3 * SECOND])));
    assert_eq!(bench.station.status().activity, Activity::Waiting);
    bench.station.stop();
    assert!(is_silent(&bench.run(4)));
    assert_eq!(bench.station.status().typed, "wait for it");
}

#[test]
fn the_band_has_one_row_for_each_frequency() {
    let mut bench = Bench::new();
    bench.driver.watch_band().unwrap();
    for (mode, hz, text) in
        [(Mode::BPSK63, 2100.0, "first"), (Mode::QPSK63, 600.0, "low"), (Mode::BPSK63, 2105.0, "again")]
    {
        let mut sender = AnyTransmitter::new(&Settings::audio(mode, 8000, hz)).unwrap();
        bench.play(&sender.modulate(format!("cq cq de N0CALL {text}").as_bytes()).collect::<Vec<_>>());
        bench.run(4);
    }
    let rows: Vec<_> = bench.station.status().heard.into_iter().map(|row| (row.carrier_hz.round(), row.text)).collect();
    assert_eq!(
        rows,
        [(600.0, "cq cq de N0CALL low".into()), (2105.0, "cq cq de N0CALL first\ncq cq de N0CALL again".into())]
    );
}

#[test]
fn a_message_at_the_very_end_is_saved_under_a_name_of_ours() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    bench.driver.save_messages(folder.path()).unwrap();
    let message = b"[WRAP:beg][WRAP:fn ../../evil]\x01\xff\r\n[WRAP:end]";
    let audio: Vec<i16> = AnyTransmitter::new(&SETTINGS).unwrap().modulate(&message.repeat(2)).collect();
    bench.play(&audio[..audio.len() - SECOND * 9 / 10]);
    bench.driver.finish().unwrap();
    let files: Vec<_> =
        std::fs::read_dir(folder.path().join("WRAP/recv")).unwrap().map(|entry| entry.unwrap()).collect();
    assert!(files.iter().all(|file| file.file_name().to_str().unwrap().starts_with("extract-")));
    assert_eq!(files.iter().map(|file| std::fs::read(file.path()).unwrap()).collect::<Vec<_>>(), [message; 2]);
}
