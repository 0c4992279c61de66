"""The preparation package."""
