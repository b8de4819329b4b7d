"""What a kind of component declares, the builder for its rows, and what its audit is given."""
