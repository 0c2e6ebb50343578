//! Bit-vector data flow.
