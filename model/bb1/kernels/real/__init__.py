"""The floating-point search of the real tree, which expands many nodes at once in vector registers."""
