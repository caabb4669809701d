//! What SDR programs record beside their samples: the `auxi` chunk, and the names of their files.

use super::{Encoding, Radio, Samples, Shape};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

fn in_utc(time: DateTime) -> Option<Timestamp> {
    Offset::UTC.to_timestamp(time).ok()
}

/// An `auxi` chunk.
pub(crate) fn auxi(body: &[u8]) -> Radio {
    Radio::steady(true, auxi_dial_hz(body), auxi_start(body))
}

/// Its first time stamp is a `SYSTEMTIME` of Windows. The text of XML is no date when it is read so.
fn auxi_start(body: &[u8]) -> Option<Timestamp> {
    let fields = body.as_chunks().0.first_chunk::<8>()?.map(i16::from_le_bytes);
    let [year, month, _weekday, day, hour, minute, second, millisecond] = fields;
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|own| i8::try_from(own).ok());
    in_utc(
        DateTime::new(year, month?, day?, hour?, minute?, second?, i32::from(millisecond).checked_mul(1_000_000)?)
            .ok()?,
    )
}

/// The centre frequency follows two time stamps, or in SDR Console's files, is in UTF-16 XML.
fn auxi_dial_hz(body: &[u8]) -> Option<f64> {
    let text: String = body.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect();
    let hz = if text.contains("<?xml") {
        text.split_once("RadioCenterFreq=\"")?.1.split('"').next()?.parse().ok()?
    } else {
        f64::from(u32::from_le_bytes(*body.get(32..)?.first_chunk()?))
    };
    Some(hz).filter(|hz| hz.is_normal())
}

/// A name such as `gqrx_20260101_120000_14070000_96000_fc.raw`.
pub(crate) fn gqrx(name: &str) -> Option<(Samples, Radio)> {
    let fields: Vec<&str> = name.strip_prefix("gqrx_")?.strip_suffix("_fc.raw")?.split('_').collect();
    let &[day, time, dial_hz, rate_hz] = &fields[..] else { return None };
    let shape = Shape { rate_hz: rate_hz.parse().ok()?, channels: 2 };
    let start = format!("{day}T{time}").parse().ok().and_then(in_utc);
    let radio = Radio::steady(true, Some(whole_number(dial_hz)?), start);
    Some((Samples { shape, encoding: Encoding::Float, is_big_endian: false }, radio))
}

/// What the name of a file with a header says, without its extension. SDR++ and `airspy_rx` write the local time, which is of
/// no use.
pub(crate) fn named(stem: &str) -> Option<Radio> {
    let fields: Vec<&str> = stem.split('_').collect();
    match fields[..] {
        // SDR++: baseband_14070000Hz_12-00-00_31-01-2026
        [kind @ ("baseband" | "audio"), dial, ..] => {
            Some(Radio::steady(kind == "baseband", Some(whole_number(dial.strip_suffix("Hz")?)?), None))
        }
        // airspy_rx: AirSpy_20260131_120000Z_14070kHz_IQ
        ["AirSpy", _, _, dial, "IQ", ..] => {
            Some(Radio::steady(true, Some(1000.0 * whole_number(dial.strip_suffix("kHz")?)?), None))
        }
        // kiwirecorder: 20260131T120000Z_14070000_usb, perhaps with the receiver's name before the mode.
        [time, dial, .., mode] => {
            let (start, dial_hz) = (time.parse().ok()?, whole_number(dial)?);
            // In other modes a tone is not that far above the dial.
            let dial_hz = ["iq", "usb", "usn"].contains(&mode).then_some(dial_hz);
            Some(Radio::steady(mode == "iq", dial_hz, Some(start)))
        }
        _ => None,
    }
}

fn whole_number(digits: &str) -> Option<f64> {
    digits.parse::<u64>().ok().map(|number| number as f64)
}
