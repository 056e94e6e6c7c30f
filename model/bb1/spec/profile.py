"""The profile: every setting of the datapath, and the only source of widths."""

import dataclasses
import json
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field
from pydantic.dataclasses import dataclass

from bb1.spec.word_format import SYMMETRIC_ROUNDINGS
from bb1.support.errors import InputError

PROFILE_VERSION = 1
MAX_ANTENNAS = 32  # on the complex tree
MAX_REAL_ANTENNAS = 128
MAX_USERS = 32  # of an engine that forms v itself
MIN_WORD_BITS = 3
MAX_WORD_BITS = 18
MAX_K_BEST = 1 << 16

_Bits = Annotated[int, Field(ge=MIN_WORD_BITS, le=MAX_WORD_BITS)]
_InnerBits = Annotated[int, Field(ge=2, le=63)]
_Fraction = Annotated[int, Field(ge=-256, le=256)]
_Rounding = Literal["floor", "toward_zero", "half_up", "half_away", "half_even"]
_Overflow = Literal["saturate", "wrap"]


@dataclass(frozen=True, kw_only=True, config=ConfigDict(extra="forbid", strict=True))
class Profile:
    """The settings of docs/reference.md. Make one with `bb1.load_profile`."""

    # Stored profiles leave keys out, so a default never changes.
    antennas: Annotated[int, Field(ge=1, le=MAX_REAL_ANTENNAS)] = 12
    bound: Literal["basic", "eigen", "projection"] = "projection"
    sorted_qr: bool = True
    column_order: Literal["norm", "wiener"] = "norm"
    initial_radius: bool = True
    preprune: bool = True
    r_bits: _Bits = 8
    r_frac: _Fraction | None = None
    r_rounding: _Rounding = "half_even"
    r_overflow: _Overflow = "saturate"
    v_bits: _Bits = 8
    v_frac: _Fraction | None = None
    v_rounding: _Rounding = "half_even"
    v_overflow: _Overflow = "saturate"
    t_bits: _Bits = 12
    t_frac: Annotated[int, Field(ge=0, le=12)] = 8
    lambda_bits: _Bits = 16
    cost_bits: Annotated[int, Field(ge=2, le=64)] | None = 16
    exact_leaf: bool = True
    stack_depth: Annotated[int, Field(ge=1, le=2 * MAX_REAL_ANTENNAS)] | None = None
    node_budget: Annotated[int, Field(ge=1, lt=1 << 31)] | None = None
    k_best: Annotated[int, Field(ge=1, le=MAX_K_BEST)] | None = None
    tree: Literal["complex", "real"] = "complex"
    loading: Literal["uniform", "weighted"] = "uniform"
    mrt: Literal["host", "engine"] = "host"
    users: Annotated[int, Field(ge=1, le=MAX_USERS)] | None = None
    m_bits: _Bits = 8
    m_frac: _Fraction | None = None
    m_rounding: _Rounding = "half_even"
    m_overflow: _Overflow = "saturate"
    s_bits: Annotated[int, Field(ge=2, le=MAX_WORD_BITS)] = 3
    s_frac: _Fraction | None = None
    s_rounding: _Rounding = "half_even"
    s_overflow: _Overflow = "saturate"
    y_drop: Annotated[int, Field(ge=0, lt=MAX_WORD_BITS)] = 0
    y_rounding: _Rounding = "half_even"
    y_bits: _InnerBits | None = None
    n_bits: _InnerBits | None = None
    a_bits: _InnerBits | None = None

    def __post_init__(self) -> None:
        if self.tree == "real" and self.bound != "projection":
            raise InputError(f'tree = "real" has the projection bound only, not bound = "{self.bound}"')
        if self.tree == "complex" and self.antennas > MAX_ANTENNAS:
            raise InputError(
                f"antennas = {self.antennas} should be less than or equal to {MAX_ANTENNAS}: "
                f'tree = "real", as in the profile massive, takes up to {MAX_REAL_ANTENNAS}'
            )
        if self.tree == "complex" and (self.stack_depth or 0) > 3 * MAX_ANTENNAS:
            raise InputError(
                f"stack_depth = {self.stack_depth} should be less than or equal to {3 * MAX_ANTENNAS}"
            )
        if self.bound == "eigen" and self.t_frac >= self.t_bits:
            raise InputError(f"t_frac = {self.t_frac} must be below t_bits = {self.t_bits}")
        if self.column_order != "norm" and not self.sorted_qr:
            raise InputError(f'column_order = "{self.column_order}" needs sorted_qr')
        if self.k_best and (self.stack_depth or self.node_budget):
            raise InputError("k_best has no stack and a fixed effort: leave out stack_depth and node_budget")
        if self.mrt == "engine":
            self._check_mrt()
        self._check_y()

    def _check_mrt(self) -> None:
        if self.users is None:
            raise InputError('mrt = "engine" needs users, since M has a column for each')
        for key, independent in (("loading", "uniform"), ("column_order", "norm")):
            if getattr(self, key) != independent:
                raise InputError(
                    f'mrt = "engine" keeps one R for all symbols, but with {key} = "{getattr(self, key)}" '
                    f'R depends on s: set {key} = "{independent}"'
                )

    def _check_y(self) -> None:
        if self.y_drop >= self.r_bits:
            raise InputError(f"y_drop = {self.y_drop} must be below r_bits = {self.r_bits}")
        if self.bound == "eigen" and narrows_y(self):
            raise InputError(
                'bound = "eigen" holds for exact rows only, so it would prune the optimum: '
                "leave out y_drop and y_bits, or take another bound"
            )
        if self.y_drop and self.preprune and self.y_rounding not in SYMMETRIC_ROUNDINGS:
            raise InputError(
                f'with y_rounding = "{self.y_rounding}", x and -x differ in cost: set preprune = false, '
                f"or round by one of {', '.join(SYMMETRIC_ROUNDINGS)}"
            )


BUILT_IN: dict[str, dict[str, Any]] = {
    "paper": {"bound": "eigen", "r_bits": 10, "v_bits": 10},
    "fast": {},
    "small": {"antennas": 4, "bound": "eigen", "r_bits": 10, "v_bits": 10},
    "massive": {
        "antennas": 64,
        "tree": "real",
        "loading": "weighted",
        "column_order": "wiener",
        "cost_bits": 24,
    },
    "stream": {
        "tree": "real",
        "mrt": "engine",
        "users": 3,
        "v_bits": 10,
        "y_drop": 2,
        "y_bits": 10,
        "n_bits": 18,
        "a_bits": 19,
    },
}

# TOML has no null, so each optional setting has a word for it.
UNSET = {
    "r_frac": "auto",
    "v_frac": "auto",
    "cost_bits": "full",
    "stack_depth": "full",
    "node_budget": "none",
    "k_best": "none",
    "users": "any",
    "m_frac": "auto",
    "s_frac": "auto",
    "y_bits": "full",
    "n_bits": "full",
    "a_bits": "full",
}


# A file names the settings from `tree` on only where they are not the default, so that a bb1 that does not
# know them can read it.
_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Profile)}
_IMPLIED = list(_DEFAULTS)[list(_DEFAULTS).index("tree") :]


def all_settings(profile: Profile) -> dict[str, Any]:
    """Every setting, as a file spells it."""
    return {key: UNSET[key] if value is None else value for key, value in dataclasses.asdict(profile).items()}


def settings(profile: Profile) -> dict[str, Any]:
    """The settings that a file stores."""
    implied = [key for key in _IMPLIED if getattr(profile, key) == _DEFAULTS[key]]
    return {key: value for key, value in all_settings(profile).items() if key not in implied}


def code_bits(p: Profile) -> int:
    """The signs that one level fixes: both of an antenna, or a single one."""
    return 1 if p.tree == "real" else 2


def levels(p: Profile) -> int:
    return 2 * p.antennas // code_bits(p)


def branches(p: Profile) -> int:
    """The children of a node."""
    return 1 << code_bits(p)


def inputs(p: Profile) -> int:
    """The words of s, and the columns of M. 0 where the host forms v."""
    return 2 * (p.users or 0) // code_bits(p) if p.mrt == "engine" else 0


def narrows_y(p: Profile) -> bool:
    return bool(p.y_drop or p.y_bits)


def limits_sums(p: Profile) -> bool:
    """Whether the profile sets the width of n or a, so that the result has the flag `saturated`."""
    return bool(p.n_bits or p.a_bits)


def to_toml(profile: Profile) -> str:
    stored = {"version": PROFILE_VERSION, **settings(profile)}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in stored.items())
