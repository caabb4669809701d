//! The station's own parsers take any bytes, and a string passes through XML-RPC unchanged.
#![no_main]
#![allow(dead_code, reason = "only the station calls some of it")]

#[path = "../../psk31-station/src/contact.rs"]
mod contact;
#[path = "../../psk31-station/src/rpc/http.rs"]
mod http;
#[path = "../../psk31-station/src/arq/opening.rs"]
mod opening;
#[path = "../../psk31-station/src/outbox.rs"]
mod outbox;
#[path = "../../psk31-station/src/wrap.rs"]
mod wrap;
#[path = "../../psk31-station/src/rpc/xml.rs"]
mod xml;

use opening::{Opening, judge};
use xml::Value;

fn call_with(value: &[u8]) -> Result<xml::Call, xml::Fault> {
    let start = b"<methodCall><methodName>m</methodName><params><param>";
    xml::read_call(&[start, value, b"</param></params></methodCall>"].concat())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let request = [b"POST / HTTP/1.1\r\n", bytes, b"\r\n\r\n"].concat();
    for mut input in [bytes, &request] {
        assert!(http::read_head(&mut input).ok().is_none_or(|head| head.length <= http::LONGEST_BODY));
    }
    assert!(http::read_head(&mut &[b"POST / HTTP/1.1\r\nOrigin: a\r\n", bytes].concat()[..]).is_err());
    assert_eq!(judge(&request), Opening::Browser);
    assert!(judge(bytes) != Opening::Unsure || bytes.len() < 10);

    for call in [xml::read_call(bytes), call_with(&[b"<value>", bytes, b"</value>"].concat())] {
        xml::write_answer(call.map(|call| Value::Array(call.arguments)));
    }
    let member = (bytes.into(), Value::Base64(bytes.into()));
    let (value, mut written) =
        (Value::Array(vec![Value::String(bytes.into()), Value::Struct(vec![member])]), Vec::new());
    xml::write_value(&value, &mut written);
    assert_eq!(call_with(&written).map(|call| call.arguments), Ok(vec![value]));

    let mut typed = outbox::Outbox::default();
    assert!(typed.add_typed(&outbox::with_carets(bytes)).is_ok());
    assert!(typed.typed_text(100, "|").chars().all(|own| !own.is_control() || own == '\n' || own == '\t'));

    let (mut extractor, whole) = (wrap::Extractor::default(), b"[WRAP:beg]whole[WRAP:end]");
    let last = bytes.iter().chain(whole).filter_map(|&byte| extractor.push(byte)).last();
    assert_eq!(last.as_deref(), Some(&whole[..]));
});
