//! Chooses how each value is supplied: what is `legal`, what it would `cost`, and whether its buffers fit.

pub mod budget;
pub mod choose;
pub mod cost;
pub mod footprint;
pub mod legal;
pub mod links;
pub mod schedule;
