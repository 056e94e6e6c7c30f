"""Formal proofs of SystemVerilog with Yosys and Bitwuzla. See docs/proofs.md."""
