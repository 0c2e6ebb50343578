//! Partition refinement.
