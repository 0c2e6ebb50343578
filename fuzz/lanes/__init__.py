"""Loops that LLVM leaves scalar, which semel-esr runs in lanes."""
