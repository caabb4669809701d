//! The skimmer. Data flows one way:
//!
//! `bank` splits the input into sub-bands → `store` keeps six seconds of each → `survey` finds humps in their spectrum
//! → `probe` tries modes on a hump → a `slot` decodes it from its start.

mod probe;
mod report;
mod rsid;
mod settings;
mod skimmer;
mod slot;
mod store;
mod survey;
mod tally;

pub use report::{Report, Spectrum, Station};
pub use settings::ScanSettings;
pub use skimmer::Skimmer;
pub use slot::Slot;
