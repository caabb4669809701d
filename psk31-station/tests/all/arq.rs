//! The ARQ port.

use crate::common::*;
use psk31_station::{Activity, PttMethod, Server};
use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

/// Returns when the station has taken all of it, or has closed the connection.
fn send(server: &Server, pieces: &[&[u8]]) {
    let mut client = connect(server.address());
    for piece in pieces {
        _ = client.write_all(piece);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    _ = client.shutdown(Shutdown::Write);
    _ = client.read_to_end(&mut Vec::new());
}

fn read(client: &mut TcpStream, count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    client.read_exact(&mut bytes).unwrap();
    bytes
}

#[test]
fn every_byte_passes_both_ways_and_typed_text_stays_out() {
    let (mut bench, data) = (Bench::new(), [(0..=255).collect(), b"^r<cmd>x</cmd>".to_vec()].concat());
    let server = Server::arq(listener(), &bench.station).unwrap();
    let mut clients = [(); 3].map(|()| connect(server.address()));
    bench.station.type_text("typed ahead").unwrap();
    send(&server, &[&data[..1], &data[1..]]);
    assert_eq!(copy(&bench.run(10)), data);
    bench.hear(&data);
    clients.iter_mut().for_each(|client| assert_eq!(read(client, 1 + data.len()), [&[6], &data[..]].concat()));
    assert_eq!(bench.station.status().typed, "typed ahead");
}

#[test]
fn a_browser_cannot_key_it() {
    let mut bench = Bench::new();
    let server = Server::arq(listener(), &bench.station).unwrap();
    let long = [b"POST /".as_slice(), &[b'a'; 20_000], b" HTTP/1.1\r\n\r\nhello"].concat();
    for pieces in
        [&[&b"GET / HTTP/1.1\r\n\r\n"[..]][..], &[b"P", b"OS", b"T ", b"/ HTTP/1.1"], &[&long], &[b"\x16\x03\x01"]]
    {
        send(&server, pieces);
        assert!(is_silent(&bench.run(1)) && bench.has_said("web browser"));
    }
    send(&server, &[b"GET"]);
    assert_eq!(copy(&bench.run(4)), b"GET");
}

#[test]
fn too_much_closes_the_connection() {
    let bench = Bench::new();
    send(&Server::arq(listener(), &bench.station).unwrap(), &[&vec![b'a'; 2 << 20]]);
    assert!(bench.has_said("no more than 1024 KiB"));
}

#[test]
fn the_rest_of_an_over_that_timed_out_does_not_key_it_again() {
    let mut bench = Bench::with(&PttMethod::Vox, 2);
    let server = Server::arq(listener(), &bench.station).unwrap();
    let mut sent = Vec::new();
    for _ in 0..12 {
        send(&server, &[&[b'a'; 500]]);
        sent.extend(bench.play(&[0; SECOND / 2]));
    }
    assert!(is_silent(&sent[2 * SECOND..]) && bench.has_said("bytes from a client were not sent"));
    bench.run(1);
    send(&server, &[b"new"]);
    assert_eq!(bench.station.status().activity, Activity::Waiting);
}
