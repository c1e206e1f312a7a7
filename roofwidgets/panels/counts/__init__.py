"""Counts, read or simulated, with their state and interval."""
