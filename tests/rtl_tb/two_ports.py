"""The designs that duts/two_ports.sv makes, and sets for them."""

from rtl_tb.benches import COMMON, DUTS, ENGINE, make_set

TWO_PORTS, CHANNEL_BETA = DUTS / "two_ports.sv", DUTS / "channel_beta.sv"
SYMBOLS = {"protocol": "axis", "prefix": "s"}
WHOLE_VECTOR = {"words_per_beat": "MRT_INPUTS", "word_bits": "MRT_S_BITS", "header": False}
FLAGGED = SYMBOLS | {"new_channel": "tuser[0]"}
CHANNELS = {"protocol": "axis", "prefix": "c"}
BASE = COMMON | {
    "top": "two_ports",
    "sources": [str(CHANNEL_BETA), str(TWO_PORTS)],
    "reset": {"port": "rst_n", "active": "low", "cycles": 1},
    "input": FLAGGED | WHOLE_VECTOR,
    "channel": CHANNELS,
    "output": {"protocol": "axis", "prefix": "m"},
    "timeout": {"cycles": 100, "cycles_per_step": 2},
}
DESIGNS = {
    "a vector in a beat": {},
    # Neither frame fills its last beat, and IDs share the flag's port.
    "three banks, lanes and IDs": {
        "parameters": {"BANKS": 3, "FLAG_FIRST": 1, "S_LANES": 3, "S_WORD": 16, "S_HEADER": 1, "C_LANES": 4},
        "input": FLAGGED | {"words_per_beat": 3, "word_bits": 16, "id": "tuser[3:1]"},
        "channel": CHANNELS | {"words_per_beat": 4},
        "output": BASE["output"] | {"id": "tid"},
    },
    # It takes no channel until it has seen the flag.
    "one bank, and words in parts": {
        "parameters": {"BANKS": 1, "FLAG_FIRST": 1, "S_LANES": 1, "S_PARTS": 2, "C_PARTS": 3, "C_HEADER": 0},
        "input": FLAGGED | {"beats_per_word": 2, "word_bits": "MRT_S_BITS", "header": False},
        "channel": CHANNELS | {"beats_per_word": 3, "header": False},
    },
    "no flag": {"parameters": {"FLAGGED": 0}, "input": SYMBOLS | WHOLE_VECTOR, "tie": {"s_tuser": 0}},
    "no ready for channels": {"channel": {"protocol": "valid_ready", "data": "c_tdata", "valid": "c_tvalid"}},
    "no ready for symbols": {
        "input": {
            "protocol": "valid_ready",
            "data": "s_tdata",
            "valid": "s_tvalid",
            "new_channel": "s_tuser[0]",
        }
        | WHOLE_VECTOR
    },
}
COMPLEX = {"sources": [*ENGINE, str(TWO_PORTS)], "input": FLAGGED | WHOLE_VECTOR | {"word_bits": 6}}


def realtime_set(folder, *options, count=9, **settings):
    """Three vectors to a channel."""
    settings = {"antennas": 2, "users": 2} | settings
    return make_set(folder, "realtime", count, "--symbols-per-channel=3", *options, **settings)
