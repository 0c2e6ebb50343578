"""Loops that must be shaped before they can be read: slid windows, checks, helpers and guarded loads."""
