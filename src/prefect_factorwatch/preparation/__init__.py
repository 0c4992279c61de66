"""The steps from a raw panel to a stationary, complete one. `pipeline.prepare` runs them."""
