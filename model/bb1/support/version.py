"""The version of bb1. pyproject.toml reads it from here."""

VERSION = "0.2.0"
