"""Readers of weather and wind files."""
