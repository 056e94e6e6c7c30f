"""The DUT file, which describes an engine to the bench."""
