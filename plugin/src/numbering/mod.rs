//! Value numbering.
