"""The gas backup of the power block (Zhai et al.)."""
