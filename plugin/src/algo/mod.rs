//! Algorithms that know nothing of LLVM.

pub mod affinity;
pub mod dataflow;
pub mod knapsack;
pub mod offset;
pub mod partition;
pub mod scc;
pub mod weight;
