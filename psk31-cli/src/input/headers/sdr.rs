//! What SDR programs record beside their samples: SigMF metadata, the `auxi` chunk, and gqrx's file names.

use super::{Encoding, Radio, Samples, Shape};
use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde_json::Value;

/// A `.sigmf-meta` file.
pub(crate) fn sigmf(json: &[u8]) -> Result<(Samples, Radio)> {
    let meta: Value = serde_json::from_slice(json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json))
        .context("the SigMF metadata is not JSON")?;
    let global = &meta["global"];
    let kind = global["core:datatype"].as_str().context("the SigMF metadata has no core:datatype")?;
    let rate_hz = global["core:sample_rate"].as_f64().context("the SigMF metadata has no core:sample_rate")?;
    let unknown = || format!("the SigMF data type {kind:?} is not one that the standard has");
    let (form, rest) = kind.split_at_checked(1).filter(|(form, _)| ["c", "r"].contains(form)).with_context(unknown)?;
    let (number, order) = rest.split_once('_').unwrap_or((rest, "le"));
    let encoding = match number {
        "f32" => Some(Encoding::Float),
        "f64" => Some(Encoding::Double),
        _ => [1, 2, 4].into_iter().find_map(|bytes| match number.strip_suffix(&(8 * bytes).to_string())? {
            "i" => Some(Encoding::Signed(bytes)),
            "u" => Some(Encoding::Unsigned(bytes)),
            _ => None,
        }),
    };
    let encoding = encoding.filter(|_| ["le", "be"].contains(&order)).with_context(unknown)?;
    let (is_iq, streams) = (form == "c", global["core:num_channels"].as_u64().unwrap_or(1));
    ensure!(!is_iq || streams == 1, "the SigMF recording has {streams} channels of I/Q, and must have 1");
    let shape = Shape { rate_hz: rate_hz.round() as u32, channels: if is_iq { 2 } else { streams as usize } };
    let dial_hz = meta["captures"][0]["core:frequency"].as_f64();
    let first = &meta["captures"][0];
    let is_at_the_start = first["core:sample_start"].as_u64().unwrap_or(0) == 0;
    let start = first["core:datetime"].as_str().filter(|_| is_at_the_start).and_then(|time| time.parse().ok());
    Ok((Samples { shape, encoding, is_big_endian: order == "be" }, Radio { is_iq, dial_hz, start }))
}

fn in_utc(time: DateTime) -> Option<Timestamp> {
    Offset::UTC.to_timestamp(time).ok()
}

/// An `auxi` chunk.
pub(crate) fn auxi(body: &[u8]) -> Radio {
    Radio { is_iq: true, dial_hz: auxi_dial_hz(body), start: auxi_start(body) }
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
    let radio = Radio { is_iq: true, dial_hz: Some(dial_hz.parse::<u64>().ok()? as f64), start };
    Some((Samples { shape, encoding: Encoding::Float, is_big_endian: false }, radio))
}
