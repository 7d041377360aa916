"""Fit an S-N field to fatigue tests, on plain arrays."""
