"""Count the factors in macroeconomic panels, and learn when the count changes."""
