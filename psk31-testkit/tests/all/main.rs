//! The tests are one program, so that generic code is compiled once and every core has work.

mod channels;
mod grading;
mod planted;
mod vectors;
