//! The tests are one program, so that generic code is compiled once and every core has work.

mod application;
mod clean;
mod common;
mod family;
mod receiver;
mod sizes;
mod terminal;
mod transmitter;
