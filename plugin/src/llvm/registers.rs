//! What the calling convention and the back end do with registers.
