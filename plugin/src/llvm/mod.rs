//! The wrapper over the C++ shim. All `unsafe` lives here.
//!
//! Each file is one `cxx` bridge, checked against the header of the same name in `shim/`. The rules for handles:
//!
//! - A query on the wrong kind of value is a fatal error, not undefined behaviour.
//! - [`Value`], [`Block`] and [`Type`] last until the pass ends, even once erased. The few operations that let LLVM
//!   free things say so.
//! - Analyses describe the function as it was when the current [`Function::edit`] began, and end with it.
//! - Handles hash by address and have no order. Iterate over them with [`crate::OrderedMap`].

mod access;
mod calls;
mod editor;
mod evolution;
mod function;
mod ir;
mod loops;
pub mod memory;
mod metadata;
mod module;
mod numbered;
pub mod registers;
mod registration;
pub mod simplify;
pub mod ssa;
mod target;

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
