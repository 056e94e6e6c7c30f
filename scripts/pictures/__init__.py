"""The sources of the manual's pictures."""
