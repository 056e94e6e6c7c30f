"""Simulators and synthesis."""
