//! The frames and the tags of an MP3 file (ISO/IEC 11172-3 and 13818-3).

use super::Shape;

/// The longest frame, with the header of the next.
pub(crate) const LOOK_AHEAD: usize = 2900;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) shape: Shape,
    /// 2 or 3.
    pub(crate) layer: u8,
    pub(crate) bytes: usize,
    pub(crate) samples: usize,
}

/// The frame that starts here, if one does.
pub(crate) fn frame(bytes: &[u8]) -> Option<Frame> {
    const KILOBITS: [[u16; 14]; 3] = [
        [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
        [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
        [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
    ];
    let &[0xff, kind @ 0xe0..=0xff, rates, mode, ..] = bytes else { return None };
    let halvings = [Some(2), None, Some(1), Some(0)][usize::from(kind >> 3 & 3)]?;
    let layer = Some(4 - (kind >> 1 & 3)).filter(|layer| (2..=3).contains(layer))?;
    let table = if halvings > 0 { 2 } else { usize::from(layer == 2) };
    let kilobits = usize::from(*KILOBITS[table].get(usize::from(rates >> 4).checked_sub(1)?)?);
    let rate_hz: u32 = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
    let samples = if layer == 3 && halvings > 0 { 576 } else { 1152 };
    let bytes = samples * 125 * kilobits / rate_hz as usize + usize::from(rates >> 1 & 1);
    Some(Frame { shape: Shape { rate_hz, channels: if mode >> 6 == 3 { 1 } else { 2 } }, layer, bytes, samples })
}

/// The length of the tag that starts here, if one does.
pub(crate) fn tag_bytes(bytes: &[u8]) -> Option<u64> {
    match bytes {
        [b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] => Some(
            [a, b, c, d].iter().fold(0, |size, &&part| size << 7 | u64::from(part & 127))
                + 10
                + u64::from(flags >> 4 & 1) * 10,
        ),
        [b'T', b'A', b'G', ..] => Some(128),
        _ if bytes.starts_with(b"APETAGEX") => {
            let is_header = bytes.get(23)? & 0x20 != 0;
            Some(32 + if is_header { u32::from_le_bytes(*bytes.get(12..)?.first_chunk()?).into() } else { 0 })
        }
        _ => None,
    }
}

/// If a frame holds a Xing header in place of audio, the number of frames that follow, or zero if it does not say.
pub(crate) fn announced_frames(frame: &[u8]) -> Option<u64> {
    let place =
        [13, 21, 36].into_iter().find(|&place| matches!(frame.get(place..place + 4), Some(b"Xing" | b"Info")))?;
    let has_count = frame.get(place + 7)? & 1 == 1;
    Some(if has_count { u32::from_be_bytes(*frame.get(place + 8..)?.first_chunk()?).into() } else { 0 })
}
