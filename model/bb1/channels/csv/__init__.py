"""Channels as text tables, from programs and spreadsheets."""
