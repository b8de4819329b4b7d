"""A bound that keeps the power block wholly on or off, by dynamic programming over the storage level."""
