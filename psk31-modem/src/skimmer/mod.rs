//! The types that listen to a whole passband: the skimmer and the waterfall. In the skimmer, data flows one way:
//!
//! ```text
//! store ─┬─► survey ─ humps ─► search ─ findings ─► stations ─► reports
//!        │                       ▲▼                    ▲▼          ▲
//!        │                  probe, tally              slot         │
//!        └─► rsid ─────────────────────────────────────────────────┘
//! ```
//!
//! The store splits the input into sub-bands and keeps six seconds of each. The survey finds humps in their spectrum, a
//! probe tries modes on a hump, and a slot decodes a station from its start.

mod engine;
mod handle;
mod parts;
mod probe;
mod report;
mod rsid;
mod search;
mod settings;
mod slot;
mod stations;
mod store;
mod survey;
mod tally;
mod waterfall;

pub use handle::Skimmer;
pub use report::{Report, Spectrum, Station};
pub use settings::ScanSettings;
pub use slot::Slot;
pub use waterfall::Waterfall;
