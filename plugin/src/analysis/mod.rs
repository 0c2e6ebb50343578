//! What the passes share. Nothing here knows which pass asks.

pub mod arguments;
pub mod cfg;
pub mod edit;
pub mod environment;
pub mod loops;
pub mod numbering;
pub mod pass;
pub mod pressure;
pub mod redundancy;
