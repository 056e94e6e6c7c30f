"""The bench for one block of the specification. It knows a block only by its ports."""
