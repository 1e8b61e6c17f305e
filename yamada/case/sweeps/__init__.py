"""Sweeps: every combination of values, on local cores or on a cluster."""
