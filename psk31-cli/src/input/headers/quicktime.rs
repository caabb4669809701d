//! The byte order of wide PCM in a `QuickTime` file, which Symphonia takes to be little-endian whatever the file says.

/// An atom starts with at most this many bytes of length and name.
pub(crate) const HEADER_BYTES: usize = 16;

/// The length of the atom that starts here, and whether it is the one that describes the tracks.
pub(crate) fn atom(header: &[u8; HEADER_BYTES]) -> (u64, bool) {
    let ([length, name, ..], [_, long_length]) = (header.as_chunks::<4>().0, header.as_chunks::<8>().0) else {
        return (0, false);
    };
    let length = u32::from_be_bytes(*length);
    (if length == 1 { u64::from_be_bytes(*long_length) } else { length.into() }, name == b"moov")
}

/// These four kinds of sample are big-endian, unless an `enda` atom says otherwise.
pub(crate) fn has_big_endian_pcm(description: &[u8]) -> bool {
    let has = |mark: &[u8]| description.windows(mark.len()).any(|own| own == mark);
    [b"in24", b"in32", b"fl32", b"fl64"].iter().any(|name| has(&[&name[..], &[0; 6]].concat())) && !has(b"enda\0\x01")
}
