//! The tests are one program, so that generic code is compiled once. Every server is the test's own, on loopback.

mod arq;
mod common;
mod operating;
mod ptt;
mod rpc;
