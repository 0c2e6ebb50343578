//! Constant folding and instruction simplification.
