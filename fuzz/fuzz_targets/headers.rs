//! The command's own parsers take any bytes, and what they accept can be read.
#![no_main]

#[allow(dead_code, reason = "only the command reads some of the fields")]
#[path = "../../psk31-cli/src/input/headers/mod.rs"]
mod headers;

use headers::{Encoding, Samples, apple, au, mpeg, quicktime, sdr, sigmf, signature, wav};

fn check(samples: Samples) {
    match samples.encoding {
        Encoding::Unsigned(bytes) | Encoding::Signed(bytes) => assert!((1..=4).contains(&bytes)),
        Encoding::Adpcm { bytes, frames, .. } => assert!(bytes > 0 && (1..=2 * bytes).contains(&frames)),
        _ => {}
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    wav::format(bytes).ok().flatten().into_iter().for_each(check);
    bytes.first_chunk().and_then(|start| au::parse(start).ok()).into_iter().for_each(|header| check(header.samples));
    sdr::gqrx(&format!("gqrx_{text}_fc.raw")).into_iter().for_each(|(samples, _)| check(samples));
    for json in [text.to_string(), format!(r#"{{"global": {{"core:sample_rate": 1, "core:datatype": "{text}"}}}}"#)] {
        sigmf::parse(json.as_bytes()).into_iter().for_each(|metadata| check(metadata.samples));
    }
    for mark in [b"FORM", b"caff"] {
        apple::endless(&[mark, bytes].concat()).into_iter().for_each(|endless| check(endless.samples));
    }
    for radio in sdr::named(&text).into_iter().chain([sdr::auxi(bytes)]) {
        assert!(radio.captures.iter().all(|capture| capture.dial_hz.is_none_or(f64::is_finite)));
    }
    assert!(mpeg::frame(bytes).is_none_or(|frame| (4..=mpeg::LOOK_AHEAD - 4).contains(&frame.bytes)));
    assert!(mpeg::tag_bytes(bytes).is_none_or(|length| length > 0));
    assert!(wav::long_length(bytes) != Some(0));
    _ = (bytes.first_chunk().map(quicktime::atom), quicktime::has_big_endian_pcm(bytes));
    _ = (wav::chunk(bytes), mpeg::announced_frames(bytes), signature::kind(bytes));
});
