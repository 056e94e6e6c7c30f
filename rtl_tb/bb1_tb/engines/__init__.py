"""Our own engines, one in each folder."""
