//! The tests are one program, so that generic code is compiled once and every core has work.

mod echoes;
mod from_parts;
mod mishaps;
mod operating;
mod scanner;
mod skimmer;
mod thresholds;
