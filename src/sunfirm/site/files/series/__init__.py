"""Readers of load, price and profile files."""
