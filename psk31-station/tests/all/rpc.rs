//! The XML-RPC port. The requests are in the form that flmsg's have.

use crate::common::*;
use psk31_station::{Activity, Server};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

struct Client(BufReader<TcpStream>);

fn start() -> (Bench, Server, Client) {
    let bench = Bench::new();
    let server = Server::rpc(listener(), &bench.station).unwrap();
    let client = Client::new(&server);
    (bench, server, client)
}

fn request(headers: &str, body: &[u8]) -> Vec<u8> {
    [format!("POST /RPC2 HTTP/1.1\r\n{headers}Content-length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

fn body(method: &str, values: &[&[u8]]) -> Vec<u8> {
    let params: Vec<u8> =
        values.iter().flat_map(|own| [b"<param><value>", *own, b"</value></param>"].concat()).collect();
    let start =
        format!("<?xml version=\"1.0\"?>\r\n<?clientid=\"flmsg 1\"?>\r\n<methodCall><methodName>{method}</methodName>");
    [start.as_bytes(), b"<params>", &params, b"</params></methodCall>\r\n"].concat()
}

impl Client {
    fn new(server: &Server) -> Self {
        Self(BufReader::new(connect(server.address())))
    }

    /// The status, and the body with its bytes escaped.
    fn exchange(&mut self, request: &[u8]) -> (u16, String) {
        self.0.get_mut().write_all(request).unwrap();
        let head: Vec<String> = (&mut self.0).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("Content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.0.read_exact(&mut body).unwrap();
        (head[0][9..12].parse().unwrap(), body.escape_ascii().to_string())
    }

    /// What is in the answer's `<value>`.
    fn call(&mut self, method: &str, values: &[&[u8]]) -> String {
        let answer = self.exchange(&request("", &body(method, values))).1;
        answer.split_once("<value>").unwrap().1.rsplit_once("</value>").unwrap().0.into()
    }
}

#[test]
fn settings_answer_as_fldigis_do() {
    let (_bench, _server, mut client) = start();
    let steps: &[(&str, &[&[u8]], &str)] = &[
        ("fldigi.name", &[], "psk31"),
        ("io.in_use", &[b"<i4>0</i4>"], "ARQ"),
        ("modem.set_by_name", &[b"bpsk31"], "No such modem"),
        ("modem.set_by_name", &[b"\n<string>BPSK31</string>\n"], "BPSK500"),
        ("modem.set_carrier", &[b"<int>-5</int>"], "<i4>1500</i4>"),
        ("modem.inc_carrier", &[b"<i4>100</i4>"], "<i4>124</i4>"),
        ("modem.set_by_name", &[b"BPSK1000"], "BPSK31"),
        ("modem.get_carrier", &[], "<i4>750</i4>"),
        ("modem.inc_carrier", &[b"<i4>2147483647</i4>"], "<i4>3250</i4>"),
        ("main.get_afc", &[], "<i4>1</i4>"),
        ("main.set_txid", &[b"<boolean>1</boolean>"], "<boolean>0</boolean>"),
        ("main.toggle_txid", &[], "<boolean>0</boolean>"),
        ("main.set_squelch_level", &[b"<double>20.5</double>"], "<double>5</double>"),
        ("rig.set_frequency", &[b"<double>14070000.0</double>"], "<double>0</double>"),
        ("main.get_frequency", &[], "<double>14070000</double>"),
        ("main.tune", &[], ""),
        ("main.get_trx_status", &[], "tune"),
        ("main.rx", &[], ""),
        ("main.get_trx_state", &[], "RX"),
    ];
    steps.iter().for_each(|(method, values, answer)| assert_eq!(client.call(method, values), *answer, "{method}"));
    assert_eq!(client.call("modem.get_names", &[]).matches("<value>").count(), 53);
    assert!(
        client
            .call("no.such", &[])
            .contains("<i4>-1</i4></value></member><member><name>faultString</name><value>no.such: unknown")
    );
    assert!(client.call("main.set_afc", &[b"<i4>1</i4>"]).contains("type error"));
    let one = |name| {
        format!(
            "<value><struct><member><name>methodName</name><value>{name}</value></member><member><name>params</name><value><array><data/></array></value></member></struct></value>"
        )
    };
    let both = client.call(
        "system.multicall",
        &[format!("<array><data>{}{}</data></array>", one("io.in_use"), one("x")).as_bytes()],
    );
    assert!(both.contains("<array><data><value>ARQ</value></data></array>") && both.contains("x: unknown"), "{both}");
}

#[test]
fn queued_bytes_go_out_untouched_and_their_over_ends_by_itself() {
    let (mut bench, _server, mut client) = start();
    let mut sent = Vec::new();
    for text in [&b"\x01\xff\r\n&lt;&amp;^r&#233;"[..], b"<![CDATA[<b>]]>"] {
        client.call("text.add_tx_queu", &[text]);
        client.call("main.tx", &[]);
        sent.extend(bench.play(&[0; 800]));
    }
    sent.extend(bench.run(4));
    assert_eq!(copy(&sent), b"\x01\xff\r\n<&^r\xc3\xa9<b>");
    assert_eq!(client.call("main.get_trx_state", &[]), "RX");
}

#[test]
fn rx_drops_unsent_text_and_abort_keeps_it() {
    for (method, is_kept) in [("main.rx", false), ("main.abort", true)] {
        let (mut bench, _server, mut client) = start();
        client.call("text.add_tx", &[&[b'x'; 500]]);
        client.call("main.tx", &[]);
        bench.run(2);
        client.call(method, &[]);
        assert!(is_silent(&bench.run(3)[2 * SECOND..]));
        assert_eq!(bench.station.status().typed.len() > 400, is_kept);
    }
}

#[test]
fn received_text_is_given_once_and_messages_only_to_an_flmsg_that_is_there() {
    let (mut bench, _server, mut client) = start();
    bench.hear(b"ab\x08\x1b\r\n");
    assert_eq!(client.call("rx.get_data", &[]), "<base64>YWIIGw0K</base64>");
    assert_eq!(client.call("rx.get_data", &[]), "<base64></base64>");
    assert_eq!(client.call("text.get_rx", &[b"<i4>0</i4>", b"<i4>99</i4>"]), "<base64>YQo=</base64>");
    bench.hear(b"[WRAP:beg]early[WRAP:end]");
    assert_eq!(client.call("main.flmsg_available", &[]), "<i4>0</i4>");
    bench.hear(b"[WRAP:beg]<\xff\r[WRAP:end]");
    assert_eq!(client.call("main.flmsg_transfer", &[]), "[WRAP:beg]&lt;\\xff\\r[WRAP:end]");
}

#[test]
fn bad_requests_are_refused_by_name_and_key_nothing() {
    let (bench, server, mut client) = start();
    let tx = body("main.tx", &[]);
    for (request, status) in [
        (request("oRiGiN: null\r\n", &tx), 403),
        (b"GET / HTTP/1.1\r\n\r\n".into(), 405),
        (request("Transfer-Encoding: chunked\r\n", &tx), 411),
        (request("", &vec![b' '; 2 << 20]), 413),
        (request("Content-Length: 99999999999999999999999\r\n", &tx), 413),
        (request(&"A: b\r\n".repeat(100), &tx), 431),
        (vec![b'A'; 20_000], 431),
        (b"\x16\x03\x01\n".into(), 400),
    ] {
        assert_eq!(Client::new(&server).exchange(&request).0, status);
    }
    for (body, reason) in
        [(tx[..tx.len() - 15].to_vec(), "cut short"), (b"<a>".repeat(9999), "32 levels"), (vec![], "missing")]
    {
        assert!(client.exchange(&request("", &body)).1.contains(reason));
    }
    assert_eq!(client.call("text.add_tx", &[&[b'a'; 600_000]]), "");
    assert!(client.call("text.add_tx", &[&[b'a'; 600_000]]).contains("no more than 1024 KiB"));
    assert_eq!(bench.station.status().activity, Activity::Listening);
}

#[test]
fn silent_clients_stall_nothing_and_one_too_many_is_told() {
    let (mut bench, server, mut client) = start();
    client.call("main.tx", &[]);
    let mut silent: Vec<TcpStream> = (1..32).map(|_| connect(server.address())).collect();
    silent.iter_mut().for_each(|own| own.write_all(b"POST / HTTP/1.1\r\nContent-Length: 99\r\n\r\n<").unwrap());
    assert_eq!(Client::new(&server).exchange(b"").0, 503);
    assert!(!is_silent(&bench.run(1)));
    assert_eq!(client.call("main.get_trx_state", &[]), "TX");
    drop(server);
    assert_eq!(client.0.read(&mut [0]).unwrap(), 0);
}
