"""The sections of a scenario that belong to no component."""
