//! Varicode and the convolutional codes, on whole arrays.

use psk31_modem::fec::{Code, Encoder, Viterbi};
use psk31_modem::varicode::psk31;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The decoder's delay, in constraint lengths.
const DELAY_LENGTHS: u16 = 5;

fn code(constraint_length: u32) -> PyResult<Code> {
    let found =
        [Code::K5, Code::K7, Code::K13, Code::K16].into_iter().find(|own| own.constraint_length() == constraint_length);
    found.ok_or_else(|| PyValueError::new_err("the constraint length must be 5, 7, 13 or 16"))
}

/// Bits go both ways as bytes that are 0 or 1.
#[pyfunction]
pub(crate) fn varicode_encode(bytes: &[u8]) -> Vec<u8> {
    psk31::bits(bytes.iter().copied()).map(u8::from).collect()
}

#[pyfunction]
pub(crate) fn varicode_decode(bits: &[u8]) -> Vec<u8> {
    let mut decoder = psk31::Decoder::new();
    // Two zeros show the decoder that a code starts next.
    [0, 0].iter().chain(bits).filter_map(|&bit| decoder.push(bit != 0)?.ok()).collect()
}

#[pyfunction]
pub(crate) fn fec_encode(bits: &[u8], constraint_length: u32) -> PyResult<Vec<u8>> {
    let mut encoder = Encoder::new(code(constraint_length)?);
    Ok(bits.iter().flat_map(|&bit| encoder.push(bit != 0).bits().map(u8::from)).collect())
}

/// The soft bits are signed bytes.
#[pyfunction]
pub(crate) fn fec_decode(py: Python<'_>, soft: &[u8], constraint_length: u32) -> PyResult<Vec<u8>> {
    let code = code(constraint_length)?;
    let delay = DELAY_LENGTHS * constraint_length as u16;
    let decoder = Viterbi::new(code, delay, vec![0; code.storage_len(delay)]);
    let mut decoder = decoder.map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(py.detach(|| {
        let pairs = soft.as_chunks().0.iter().map(|pair: &[u8; 2]| pair.map(|own| own as i8));
        let mut bits: Vec<u8> = pairs.filter_map(|pair| decoder.push(pair)).map(u8::from).collect();
        bits.extend(decoder.flush().map(u8::from));
        bits
    }))
}
