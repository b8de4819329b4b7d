"""The physics of fields, PV and wind, as pure functions of the weather."""
