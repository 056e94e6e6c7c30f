"""Which faults a profile has, and which of them are proven impossible. Start with `fault` and `derive`."""
