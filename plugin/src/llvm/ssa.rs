//! SSA construction and repair.
