//! SigMF's metadata, the JSON in a `.sigmf-meta` file.

use super::{Capture, Encoding, Radio, Samples, Shape};
use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub(crate) struct Metadata {
    pub(crate) samples: Samples,
    pub(crate) radio: Radio,
    /// The name of the file of samples, in the same folder, if it is not the usual one.
    pub(crate) dataset: Option<String>,
    /// The bytes that are no samples: those among them, in order, and the count of those after them.
    pub(crate) headers: Vec<Header>,
    pub(crate) trailing_bytes: u64,
}

/// Bytes that stand before a frame.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) frame: u64,
    pub(crate) bytes: u64,
}

pub(crate) fn parse(json: &[u8]) -> Result<Metadata> {
    let meta: Value = serde_json::from_slice(json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json))
        .context("the SigMF metadata is not JSON")?;
    let global = &meta["global"];
    let (samples, is_iq) = samples(global)?;
    let dataset = global["core:dataset"].as_str().map(str::to_owned);
    ensure!(
        dataset.as_ref().is_none_or(|name| !name.contains(['/', '\\'])),
        "the SigMF metadata's core:dataset must name a file in the same folder"
    );

    let start_of = |capture: &Value| capture["core:sample_start"].as_u64().unwrap_or(0);
    let mut listed: Vec<&Value> = meta["captures"].as_array().into_iter().flatten().collect();
    listed.sort_by_key(|capture| start_of(capture));
    // Some writers count from the start of the file, and some from the offset.
    let offset = global["core:offset"].as_u64().filter(|&offset| listed.iter().all(|own| start_of(own) >= offset));
    let (mut captures, mut headers) = (Vec::new(), Vec::new());
    for capture in listed {
        let frame = start_of(capture) - offset.unwrap_or(0);
        let start = capture["core:datetime"].as_str().and_then(|time| time.parse().ok());
        captures.push(Capture { frame, dial_hz: capture["core:frequency"].as_f64(), start });
        headers.extend(capture["core:header_bytes"].as_u64().map(|bytes| Header { frame, bytes }));
    }
    let trailing_bytes = global["core:trailing_bytes"].as_u64().unwrap_or(0);
    Ok(Metadata { samples, radio: Radio { is_iq, captures }, dataset, headers, trailing_bytes })
}

/// Their format, and whether they are I/Q.
fn samples(global: &Value) -> Result<(Samples, bool)> {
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
    Ok((Samples { shape, encoding, is_big_endian: order == "be" }, is_iq))
}
