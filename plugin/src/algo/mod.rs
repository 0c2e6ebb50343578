//! Algorithms that know nothing of LLVM.

pub mod dataflow;
pub mod partition;
pub mod scc;
