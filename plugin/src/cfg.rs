//! The control-flow graph in dense ids.
