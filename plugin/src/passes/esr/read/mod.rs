//! Reads a loop into a graph of shifted expressions, with the facts and run-time tests that the reading rests on.

pub mod analysis;
pub mod bounds;
pub mod count;
pub mod errno;
pub mod graph;
pub mod guess;
pub mod library;
pub mod nest;
pub mod number;
pub mod overlap;
pub mod polynomial;
pub mod span;
pub mod streams;
pub mod trust;
