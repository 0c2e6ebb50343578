//! Strongly connected components.
