"""The closed-form LCOE of Cheilytko et al."""
