"""The profiles that the campaigns know by name."""

from typing import Any

from bb1 import Profile, load_profile

_NAMED: dict[str, tuple[str, dict[str, Any]]] = {
    "six": ("fast", {"antennas": 6}),
    "budget40": ("fast", {"antennas": 6, "stack_depth": 5, "node_budget": 40}),
    "budget1000": ("fast", {"antennas": 6, "node_budget": 1000}),
    "wide": ("fast", {"antennas": 6, "r_bits": 12, "v_bits": 12, "cost_bits": "full"}),
    "fast-budget40": ("fast", {"stack_depth": 5, "node_budget": 40}),
    "fast-budget1000": ("fast", {"node_budget": 1000}),
    "fast-wide": ("fast", {"r_bits": 12, "v_bits": 12, "cost_bits": "full"}),
    "limited": ("fast", {"antennas": 6, "stack_depth": 7, "node_budget": 40}),
    "stream6": ("stream", {"antennas": 6}),
    "realtime3": ("realtime", {"antennas": 3, "users": 2}),
    "realtime6": ("realtime", {"antennas": 6}),
    "realtime3-chip": ("realtime", {"antennas": 3, "users": 2, "factor": "engine"}),
    "stream3-chip": ("stream", {"antennas": 3, "users": 2, "factor": "engine"}),
    "realtime-chip": ("realtime", {"factor": "engine"}),
    "real40": ("massive", {"antennas": 6, "stack_depth": 4, "node_budget": 40}),
}
NAMES = ("fast", "paper", "small", "stream", "realtime", *_NAMED)


def named(name: str, **overrides: Any) -> Profile:
    """One of NAMES, or a profile's file."""
    base, settings = _NAMED.get(name, (name, {}))
    return load_profile(base, **settings | overrides)
