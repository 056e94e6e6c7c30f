"""Builds, runs and verdicts."""
