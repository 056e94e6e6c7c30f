"""Vector sets: write them, read them, check them and export them. docs/vectors.md gives the format."""
