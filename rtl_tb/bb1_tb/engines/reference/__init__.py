"""The reference engine, in SystemVerilog."""
