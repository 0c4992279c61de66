"""`estimate`, the checks of its input, and its result."""
