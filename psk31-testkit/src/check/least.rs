//! Cutting down an input that fails.

use crate::Failure;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

pub(super) type Outcome = Result<(), Failure>;

/// Runs a check. If it fails, parts of the input are left out for as long as the same clause does, longest first.
pub(super) fn least<T: Clone>(input: &[T], mut check: impl FnMut(&[T]) -> Outcome) -> Outcome {
    let Err(mut failure) = check(input) else { return Ok(()) };
    let (mut input, mut length): (Vec<T>, _) = (input.to_vec(), input.len().div_ceil(2));
    while length > 0 {
        let mut start = 0;
        while start < input.len() {
            let shorter = [&input[..start], &input[input.len().min(start + length)..]].concat();
            match check(&shorter) {
                Err(again) if again.clause == failure.clause => (input, failure) = (shorter, again),
                _ => start += length,
            }
        }
        length /= 2;
    }
    Err(failure)
}

/// A text as a failure shows it. It may come from a decoder, so control characters are escaped.
pub(super) fn quoted(text: &[u8]) -> String {
    format!("\"{}\"", text.escape_ascii())
}
