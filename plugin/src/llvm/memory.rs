//! MemorySSA.
