"""File readers, and the messages and limits that they share."""
