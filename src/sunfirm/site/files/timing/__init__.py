"""Timestamps, clock changes, and the one time axis."""
