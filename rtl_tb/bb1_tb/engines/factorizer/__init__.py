"""The factorizer, in SystemVerilog: from H to R, M and the order. It is a part of a chip, and no engine."""
