"""The specification: the profile, the widths, the words and the readable search."""
