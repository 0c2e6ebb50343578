"""The hunt for Semel's own faults; see docs/correctness.md."""
