"""Questions that take many plants: sweeps, screening and break-even prices."""
