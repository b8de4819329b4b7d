"""The best operation with perfect foresight."""
