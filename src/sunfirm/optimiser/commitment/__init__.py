"""Proposes the power block's on/off schedule by dynamic programming."""
