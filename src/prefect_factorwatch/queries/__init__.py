"""Reading what is stored. Nothing here writes or estimates a count."""
