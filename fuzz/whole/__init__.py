"""Nests with a small leading extent, collapsed nests, and equal calls that set errno."""
