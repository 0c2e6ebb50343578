//! The wrapper over LLVM. All `unsafe` lives here.
//!
//! inkwell and llvm-sys do what LLVM's C interface can. For the rest a file has a `cxx` bridge, which is checked against
//! its header in `shim/`. The rules for handles:
//!
//! - A query on the wrong kind of value is a fatal error, not undefined behaviour.
//! - [`Value`], [`Block`] and [`Type`] last until the pass ends, even once erased. The few operations that let LLVM
//!   free things say so.
//! - Analyses describe the function as it was when the current [`Function::edit`] began, and end with it.
//! - Handles hash by address and have no order. Iterate over them with [`crate::OrderedMap`].

mod access;
mod attributes;
mod blocks;
mod builder;
mod call_builder;
mod calls;
mod constants;
mod editor;
mod evolution;
mod fatal;
mod function;
mod inlining;
mod ir;
mod loops;
pub mod memory;
mod metadata;
mod module;
mod numbered;
mod pipeline;
pub mod registers;
mod registration;
pub mod simplify;
pub mod ssa;
mod target;
#[cfg(test)]
mod tests;
mod types;
mod values;
mod vectors;

pub use access::Object;
pub use calls::Routine;
pub use editor::Editor;
pub use evolution::{Assumptions, Evolution, Scev, ScevKind};
pub use function::{Function, Remark};
pub use ir::{Block, Flags, Maybe, Opcode, Predicate, Type, Value};
pub use loops::Loop;
pub use metadata::Metadata;
pub use registration::{LLVM_MAJOR, PluginInfo, Position, plugin_info};
pub(crate) use registration::{Plugin, Table};
pub use target::{RegisterClass, Target};

// The plugin takes LLVM from its host; the unit tests have none.
#[cfg(test)]
include!(concat!(env!("OUT_DIR"), "/link_llvm.rs"));
