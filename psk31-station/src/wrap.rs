//! Picking wrapped messages, such as flmsg's forms, out of the received bytes.

const BEGIN: &[u8] = b"[WRAP:beg]";
const END: &[u8] = b"[WRAP:end]";

/// A longer span is dropped: its end was lost.
pub(crate) const MOST_BYTES: usize = 1 << 20;

/// Gives each span from one mark to the other, with both, and unchanged. A span may go on over a fade.
#[derive(Debug, Default)]
pub(crate) struct Extractor {
    /// The span so far, or else the latest bytes, in which a mark may have begun.
    bytes: Vec<u8>,
}

impl Extractor {
    pub(crate) fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        self.bytes.push(byte);
        let is_in_span = self.bytes.starts_with(BEGIN);
        if is_in_span && self.bytes.ends_with(END) {
            return Some(std::mem::take(&mut self.bytes));
        }
        // A second beginning starts the span again, so that a message whose end was lost does not spoil the next.
        if !is_in_span || self.bytes.ends_with(BEGIN) || self.bytes.len() >= MOST_BYTES {
            self.bytes.drain(..self.bytes.len().saturating_sub(BEGIN.len()));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spans(bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut extractor = Extractor::default();
        bytes.iter().filter_map(|&byte| extractor.push(byte)).collect()
    }

    #[test]
    fn only_whole_spans_are_given() {
        let whole = b"[WRAP:beg]\x00\r\n\xff[WRAP:end]";
        assert_eq!(spans(&[&b"x[WRAP:end] [WRAP:b"[..], whole, whole, b"[WRAP:end]"].concat()), [whole; 2]);
        assert_eq!(spans(&[&b"[WRAP:beg] cut short"[..], whole].concat()), [whole]);
        assert_eq!(spans(&[BEGIN, &vec![b' '; MOST_BYTES], END, whole].concat()), [whole]);
    }
}
