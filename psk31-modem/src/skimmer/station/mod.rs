//! The table of stations. Each slot has a receiver and a [`track`], which holds the receiver's bytes in a [`transcript`]
//! until the [`evidence`] proves the station. The [`table`] runs them side by side.

pub(crate) mod evidence;
mod measure;
mod occupancy;
pub(crate) mod slot;
pub(crate) mod slots;
mod soft;
pub(crate) mod table;
#[cfg(test)]
mod table_tests;
pub(crate) mod track;
pub(crate) mod transcript;
