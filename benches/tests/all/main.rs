//! The tests are one program, so that generic code is compiled once and every core has work.

mod conformance;
mod diagram;
mod echoes;
mod from_parts;
mod half_duplex;
mod listing;
mod mishaps;
mod operating;
mod scanner;
mod skimmer;
mod spots;
mod thresholds;
mod traffic;
mod transceiver;
mod transparent;
