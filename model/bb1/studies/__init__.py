"""Monte Carlo studies: sweeps, and the word-length explorer that is built on them."""
