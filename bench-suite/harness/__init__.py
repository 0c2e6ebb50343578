"""The parts of `bench`: kernels, their builds, checks and timings, and the reports."""
