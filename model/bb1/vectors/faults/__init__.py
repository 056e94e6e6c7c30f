"""Functional coverage, and the directed vectors that close it. docs/coverage.md describes both."""
