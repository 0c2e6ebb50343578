//! Semel: LLVM passes that make clang and flang compute each value once.
//!
//! `docs/architecture.md` has the map. Every pass reads the function, decides on a plan, and then rewrites.
#![deny(unsafe_code)]

pub mod algo;
mod arguments;
mod cfg;
mod environment;
mod esr;
mod expand;
mod gvn;
#[allow(unsafe_code)]
pub mod llvm;
mod loops;
mod numbering;
pub mod options;
mod osr;
pub mod passes;
mod pressure;
mod reassoc;
mod relief;
pub mod settings;
mod vdcm;

/// A map that iterates in order of insertion, so that output does not depend on addresses.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
