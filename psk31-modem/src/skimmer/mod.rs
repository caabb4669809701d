//! The types that listen to a whole passband: the skimmer, the scanner and the waterfall. The first two share one engine,
//! which takes each frame of samples through five rooms. Each room uses only those above it.
//!
//! ```text
//! store      the filter bank, which keeps some seconds of each sub-band
//! survey     spectra, and the places in them that look like PSK
//! identify   a place to a mode, RSID included. It gives candidates
//! cancel     a replica of a station, which a deep search subtracts from the store
//! station    the table: a slot copies a candidate from its start, and holds its bytes until it is proven
//! ```

mod cancel;
mod engine;
#[cfg(test)]
mod fixture;
mod handle;
mod identify;
mod report;
mod rsid_watch;
mod scanner;
mod settings;
mod station;
mod store;
mod survey;
mod waterfall;

pub use handle::Skimmer;
pub use report::{Over, Report, SoftSymbol, Spectrum, Station};
pub(crate) use rsid_watch::Burst;
pub use rsid_watch::RsidWatch;
pub use scanner::Scanner;
pub use settings::ScanSettings;
pub use station::slot::{MultiSlot, Slot};
pub use waterfall::Waterfall;
