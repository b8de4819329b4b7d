"""Many designs or dispatches of one scenario."""
