//! Telling a format by its first bytes, whatever the file is called.

use super::mpeg;

/// Bytes that are enough.
pub(crate) const LENGTH: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Wav,
    Au,
    Mpeg,
    Ogg,
    /// MP4 and CAF, whose index may be at the end.
    Indexed,
    /// One that we do not read, by name.
    Foreign(&'static str),
    /// Files that are packed together, with the command that unpacks them.
    Archive(&'static str),
    /// Anything else may be in a container that Symphonia knows.
    Other,
}

const FOREIGN: [(usize, &[u8], &str); 16] = [
    (0, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11", "Windows Media (WMA)"),
    (0, b"RIFX", "big-endian WAV (RIFX)"),
    (0, b"riff\x2e\x91", "Wave64"),
    (8, b"AVI ", "AVI"),
    (0, b"#!AMR", "AMR"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio (APE)"),
    (0, b"TTA1", "True Audio (TTA)"),
    (0, b"MPCK", "Musepack"),
    (0, b".RMF", "RealMedia"),
    (0, b"FLV\x01", "Flash video (FLV)"),
    (0, b"\x0b\x77", "AC-3"),
    (0, b"\x00\x00\x01\xba", "an MPEG program stream"),
    (0, b"Creative Voice", "Creative Voice (VOC)"),
    (0, b"DSD ", "DSD"),
    (28, b"Speex   ", "Speex"),
];

const ARCHIVES: [(usize, &[u8], &str); 4] = [
    (257, b"ustar", "`tar -xf FILE`"),
    (0, b"\x1f\x8b\x08", "`tar -xf FILE` or `gunzip FILE`"),
    (0, b"\xfd7zXZ\0", "`tar -xf FILE` or `unxz FILE`"),
    (0, b"PK\x03\x04", "`unzip FILE`"),
];

pub(crate) fn kind(start: &[u8]) -> Kind {
    let has = |place: usize, mark: &[u8]| start.get(place..).is_some_and(|rest| rest.starts_with(mark));
    if let Some((.., command)) = ARCHIVES.iter().find(|(place, mark, _)| has(*place, mark)) {
        return Kind::Archive(command);
    }
    match FOREIGN.iter().find(|(place, mark, _)| has(*place, mark)) {
        _ if [b"RIFF", b"RF64", b"BW64"].iter().any(|mark| has(0, *mark)) && has(8, b"WAVE") => Kind::Wav,
        _ if has(0, b".snd") => Kind::Au,
        _ if has(4, b"ftyp") || has(0, b"caff") => Kind::Indexed,
        Some((.., name)) => Kind::Foreign(name),
        None if has(0, b"OggS") => Kind::Ogg,
        None if [0, 188, 376].iter().all(|&place| has(place, b"G")) => Kind::Foreign("an MPEG transport stream"),
        None if mpeg::frame(start).is_some() => Kind::Mpeg,
        None => Kind::Other,
    }
}
