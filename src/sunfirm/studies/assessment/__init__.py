"""A given plant in many operating years: the chance that it keeps its contract."""
