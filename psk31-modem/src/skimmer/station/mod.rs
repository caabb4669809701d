//! The table of stations.

pub(crate) mod measure;
pub(crate) mod slot;
pub(crate) mod slots;
pub(crate) mod table;
pub(crate) mod tenant;
