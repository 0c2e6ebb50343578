//! Semel: LLVM passes that make clang and flang compute each value once.
//!
//! `docs/architecture.md` has the map. Every pass reads the function, decides on a plan, and then rewrites.
#![deny(unsafe_code)]

pub mod algo;
mod analysis;
mod host;
#[allow(unsafe_code)]
pub mod llvm;

/// The passes, and their table.
pub mod passes {
    pub(crate) mod esr;
    pub(crate) mod expand;
    pub(crate) mod gvn;
    pub(crate) mod osr;
    pub(crate) mod reassoc;
    pub(crate) mod relief;
    pub(crate) mod vdcm;

    pub use crate::analysis::pass::Pass;
    pub use crate::host::table::{PASSES, PREFIX, PRELUDES, parse};
}

/// The parameters of a pass.
pub mod options {
    pub use crate::analysis::pass::{Kind, Options, Parameter};
}

pub use host::settings;

/// A map that iterates in order of insertion, so that output does not depend on addresses.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
