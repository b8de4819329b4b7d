"""Predictive control: plans one window after another on a forecast."""
