//! PTT, against a mock of `rigctld`.

use crate::common::*;
use psk31_station::{Activity, Output, Ptt, PttMethod};
use std::io::{self, BufRead, BufReader, Write};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Radio {
    is_keyed: bool,
    /// Commands that it is yet to refuse, in turn.
    refusals: Vec<&'static str>,
}

#[derive(Clone, Default)]
struct Mock(Arc<Mutex<Radio>>);

impl Mock {
    fn start() -> (Self, PttMethod) {
        let (mock, listener) = (Self::default(), listener());
        let (own, method) = (mock.clone(), format!("rigctld:{}", listener.local_addr().unwrap()).parse().unwrap());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let own = own.clone();
                std::thread::spawn(move || {
                    BufReader::new(&stream).lines().try_for_each(|line| (&stream).write_all(own.answer(&line?)))
                });
            }
        });
        (mock, method)
    }

    fn answer(&self, command: &str) -> &'static [u8] {
        let mut radio = self.0.lock().unwrap();
        // It is keyed even by a command that it says has failed.
        radio.is_keyed |= command == "T 1";
        if radio.refusals.first() == Some(&command) {
            radio.refusals.remove(0);
            return b"RPRT -5\n";
        }
        radio.is_keyed &= command != "T 0";
        if command == "f" { b"7040000\n" } else { b"RPRT 0\n" }
    }

    fn is_keyed(&self) -> bool {
        self.0.lock().unwrap().is_keyed
    }
}

fn on_the_air() -> (Mock, Bench) {
    let (mock, method) = Mock::start();
    let mut bench = Bench::with(&method, 600);
    bench.station.start_over();
    assert!(!is_silent(&bench.run(1)) && mock.is_keyed());
    (mock, bench)
}

#[test]
fn no_signal_goes_out_unless_the_radio_is_keyed() {
    struct Checker(Mock, usize);
    impl Output for Checker {
        fn write(&mut self, samples: &[i16]) -> io::Result<()> {
            assert!(is_silent(samples) || self.0.is_keyed());
            self.1 += usize::from(self.0.is_keyed()) * samples.len();
            Ok(())
        }

        fn end(&mut self) -> io::Result<()> {
            assert!(self.0.is_keyed());
            Ok(())
        }
    }
    let (mock, method) = Mock::start();
    let (mut bench, mut checker) = (Bench::with(&method, 2), Checker(mock.clone(), 0));
    bench.station.start_over();
    bench.driver.process(&[0; 4 * SECOND], &mut checker).unwrap();
    assert!(!mock.is_keyed() && (2 * SECOND - 150..=2 * SECOND).contains(&checker.1), "{}", checker.1);
    wait_until(|| bench.station.status().dial_hz == Some(7_040_000.0));
}

#[test]
fn if_keying_fails_nothing_is_sent_and_the_text_is_kept() {
    let (mock, method) = Mock::start();
    let mut bench = Bench::with(&method, 600);
    mock.0.lock().unwrap().refusals = vec!["T 1"];
    bench.station.type_text("kept").unwrap();
    bench.station.end_over().unwrap();
    bench.station.start_over();
    assert!(is_silent(&bench.run(3)) && bench.has_said("it answered 'RPRT -5'"));
    wait_until(|| !mock.is_keyed());
    bench.station.start_over();
    assert_eq!(copy(&bench.run(4)), b"kept");
}

#[test]
fn a_release_that_fails_is_tried_until_it_works() {
    let (mock, mut bench) = on_the_air();
    mock.0.lock().unwrap().refusals = vec!["T 0"; 3];
    bench.station.stop();
    bench.run(1);
    assert!(bench.has_said("could not be released"));
    wait_until(|| !mock.is_keyed());
}

#[test]
fn a_panic_or_a_lost_output_releases_it() {
    let (mock, bench) = on_the_air();
    let panic = move || {
        let _held = bench;
        std::panic::resume_unwind(Box::new(()))
    };
    assert!(std::thread::spawn(panic).join().is_err());
    wait_until(|| !mock.is_keyed());

    struct Lost;
    impl Output for Lost {
        fn write(&mut self, _: &[i16]) -> io::Result<()> {
            Err(io::Error::other("unplugged"))
        }
    }
    let (mock, mut bench) = on_the_air();
    assert!(bench.driver.process(&[0; 10], &mut Lost).is_err() && !mock.is_keyed());
}

#[test]
fn the_watchdog_releases_it_when_the_audio_stalls() {
    let (mock, mut bench) = on_the_air();
    wait_until(|| !mock.is_keyed());
    assert!(is_silent(&bench.run(1)) && bench.has_said("released in mid-over"));
    assert_eq!(bench.station.status().activity, Activity::Listening);
}

#[test]
fn a_method_that_cannot_work_is_named() {
    let (mock, method) = Mock::start();
    mock.0.lock().unwrap().refusals = vec!["T 0"];
    for method in [method, "rts:no such port".parse().unwrap()] {
        assert!(Ptt::open(&method).unwrap_err().to_string().starts_with(&format!("PTT by {method} does not work")));
    }
    assert!(
        ["", "rts", "dtr:", "rigctld:4532", "rigctld:host:", "vox:1"]
            .iter()
            .all(|own| own.parse::<PttMethod>().is_err())
    );
}
