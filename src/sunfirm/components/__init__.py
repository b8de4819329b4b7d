"""One folder for each kind of component. `catalogue.py` lists them, and docs/code.md says how to add one."""
