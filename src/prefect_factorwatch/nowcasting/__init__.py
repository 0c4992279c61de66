"""The reference nowcast and its track record, as pure functions."""
