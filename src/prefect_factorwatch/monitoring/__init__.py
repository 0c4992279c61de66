"""Stability, drift, attribution and the alert rules: pure functions of panels and histories."""
