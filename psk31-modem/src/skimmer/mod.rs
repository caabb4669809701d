//! The types that listen to a whole passband: the skimmer, the scanner and the waterfall. The first two share one engine:
//!
//! ```text
//! store ─┬─► survey ─► humps, combs ─► search ─► probe, identify ─► stations ─► reports
//!   ▲    ├─► rsid ─────────────────────────────────────────────────►   ▲▼
//!   │    └─► synthesis, tuning ────────────────────────────────────► slots, tenant
//!   └─────── replica ◄───────────────────────────────────────────────────┘
//! ```
//!
//! The store splits the input into sub-bands and keeps some seconds of each. The search finds likely places in their
//! spectrum, and has modes tried there. A slot then decodes the station from its start, and holds its bytes until they
//! prove it real. In a deep search, a replica of the station is subtracted from the store.

mod cancel;
mod engine;
mod handle;
mod identify;
mod report;
mod scanner;
mod settings;
mod station;
mod store;
mod survey;
mod waterfall;

pub use handle::Skimmer;
pub use report::{Over, Report, Spectrum, Station};
pub use scanner::Scanner;
pub use settings::ScanSettings;
pub use station::slot::{MultiSlot, Slot};
pub use waterfall::Waterfall;
