"""The rules pv-first and firm, and the compiled step through which they and rolling act."""
