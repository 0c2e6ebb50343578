"""What the benchmark, the fuzzers and the tools of the lit tests share for building and running programs."""
