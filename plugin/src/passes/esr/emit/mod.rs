//! Builds the new code: the guard, the storage and the loops.

mod buffers;
pub mod check;
mod conditions;
pub mod guard;
mod pieces;
pub mod rewrite;
mod rings;
mod row;
mod storage;
pub mod surgery;
pub mod values;
