"""Finds the best sizes and operation, and proves a bound on them."""
