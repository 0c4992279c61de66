"""The revision of the algorithms."""

NUMBER = 2
"""Raise it with any change that can move a stored result, in a reader, a rule or a method.

The next run then estimates again what the served counts rest on, and `backfill` the rest.
"""
