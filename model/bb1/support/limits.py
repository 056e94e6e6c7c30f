"""Stated limits. Each is checked before memory is taken; docs/reference.md lists them."""

MAX_FLOATING_ANTENNAS = 256
MAX_USERS = 256
MAX_EXHAUSTIVE_ANTENNAS = 14
MAX_VECTORS = 100_000_000
MAX_TRACE_NODES = 5_000_000
MAX_CODEBOOK_ENTRIES = 1 << 22
MAX_SETTINGS_BYTES = 1 << 20  # a profile, a DUT file or a manifest
MAX_CHANNEL_BYTES = 2 << 30  # a channel file, and its numbers as complex128
MAX_CSV_BYTES = 256 << 20
MAX_TRIAL_ENTRIES = 1 << 22  # of a sweep's trial: symbol vectors times users times antennas
SYMBOLS_PER_CHANNEL = 14  # the default where the engine keeps the channel: the OFDM symbols of one slot
