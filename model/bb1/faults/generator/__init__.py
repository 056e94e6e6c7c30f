"""The generator of directed vectors. Start with `rounds`."""
