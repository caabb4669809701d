//! The tests are one program, so that generic code is compiled once and every core has work.

mod check;
mod common;
mod decode;
mod encode;
mod files;
mod formats;
mod sdr;
mod spots;
