"""The bench for a factorizer alone: a frame in and a frame out for each vector."""
