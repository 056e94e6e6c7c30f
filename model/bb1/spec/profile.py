"""The profile: every setting of the datapath, and the only source of widths."""

import dataclasses
import functools
import json
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import ConfigDict, Field
from pydantic.dataclasses import dataclass

from bb1.spec.word_format import SYMMETRIC_ROUNDINGS, Word
from bb1.support.errors import InputError

PROFILE_VERSION = 1
MAX_ANTENNAS = 32  # on the complex tree
MAX_REAL_ANTENNAS = 128
MAX_USERS = 32  # of an engine that forms v itself
MAX_FACTOR_USERS = 16  # of one that also factors the channel
MIN_WORD_BITS = 3
MAX_WORD_BITS = 18
MAX_K_BEST = 1 << 16
LARGEST_PART = {"bpsk": 1, "qpsk": 1, "16qam": 3, "64qam": 7}  # of a constellation, as odd integers

_Bits = Annotated[int, Field(ge=MIN_WORD_BITS, le=MAX_WORD_BITS)]
_InnerBits = Annotated[int, Field(ge=2, le=63)]
_Depth = Annotated[int, Field(ge=1, le=2 * MAX_REAL_ANTENNAS)]
_Fraction = Annotated[int, Field(ge=-256, le=256)]
_Factor = Annotated[float, Field(ge=0.001, le=1000)]
_Rounding = Literal["floor", "toward_zero", "half_up", "half_away", "half_even"]
_Overflow = Literal["saturate", "wrap"]

# Whose a setting is. The host's only change which words an engine is sent, and the engine's change what it
# does with them. Those of FORMS_V belong to the one that the setting `mrt` names, and those of FACTORS to
# the one that `factor` names.
HOST, ENGINE, FORMS_V, FACTORS = "host", "engine", "forms v", "factors"


def _setting(default: Any, owner: str, since: int) -> Any:
    """`since` counts the releases that added settings, from 1."""
    return dataclasses.field(default=default, metadata={"owner": owner, "since": since})


@dataclass(frozen=True, kw_only=True, config=ConfigDict(extra="forbid", strict=True))
class Profile:
    """The settings, from which docs/tables.md is made. Make one with `bb1.load_profile`."""

    # Stored profiles leave keys out, so a default never changes.
    antennas: Annotated[int, Field(ge=1, le=MAX_REAL_ANTENNAS)] = _setting(12, ENGINE, since=1)
    """The number of antennas, B. The complex tree takes up to 32."""
    bound: Literal["basic", "eigen", "projection"] = _setting("projection", ENGINE, since=1)
    """The bound that prunes the search. The real tree has only `projection`."""
    sorted_qr: bool = _setting(True, FACTORS, since=1)
    """Sort the columns while factoring: the paper's trick 3."""
    column_order: Literal["norm", "wiener"] = _setting("norm", HOST, since=1)
    """What the sort goes by. `wiener` depends on the symbols."""
    initial_radius: bool = _setting(True, ENGINE, since=1)
    """Begin with the start vector's cost as the radius: trick 2."""
    preprune: bool = _setting(True, ENGINE, since=1)
    """Search only one of x and -x: trick 5."""
    r_bits: _Bits = _setting(8, ENGINE, since=1)
    """The bits of each real or imaginary part of R, sign included."""
    r_frac: _Fraction | None = _setting(None, HOST, since=1)
    """R's fraction bits. `auto` scales each problem by the power of two that fills the word."""
    r_rounding: _Rounding = _setting("half_even", FACTORS, since=1)
    """How R is rounded."""
    r_overflow: _Overflow = _setting("saturate", HOST, since=1)
    """What becomes of a word that overflows, as it can only with fixed fraction bits."""
    v_bits: _Bits = _setting(8, ENGINE, since=1)
    """As for R."""
    v_frac: _Fraction | None = _setting(None, HOST, since=1)
    """As for R."""
    v_rounding: _Rounding = _setting("half_even", FORMS_V, since=1)
    """As for R, by whoever forms v."""
    v_overflow: _Overflow = _setting("saturate", FORMS_V, since=1)
    """As for R, by whoever forms v."""
    t_bits: _Bits = _setting(12, ENGINE, since=1)
    """The bits of T, for `eigen`."""
    t_frac: Annotated[int, Field(ge=0, le=12)] = _setting(8, ENGINE, since=1)
    """Its fraction bits, below `t_bits`."""
    lambda_bits: _Bits = _setting(16, ENGINE, since=1)
    """The bits of lambda, for `eigen`."""
    cost_bits: Annotated[int, Field(ge=2, le=64)] | None = _setting(16, ENGINE, since=1)
    """The significant bits with which costs are compared. Fewer cost nodes, but not the optimum."""
    exact_leaf: bool = _setting(True, ENGINE, since=1)
    """Compare leaves in full. Without it, the one wide comparator goes, and the optimum may be missed."""
    stack_depth: _Depth | None = _setting(None, ENGINE, since=1)
    """The stack's entries, up to 96 on the complex tree. A short stack may miss the optimum."""
    node_budget: Annotated[int, Field(ge=1, lt=1 << 31)] | None = _setting(None, ENGINE, since=1)
    """The most nodes that a search visits. It then returns the best x so far."""
    k_best: Annotated[int, Field(ge=1, le=MAX_K_BEST)] | None = _setting(None, ENGINE, since=1)
    """Keep the K best nodes of each level, in place of a stack and a budget."""
    tree: Literal["complex", "real"] = _setting("complex", ENGINE, since=2)
    """Whether a level fixes an antenna, or one of its two signs."""
    loading: Literal["uniform", "weighted"] = _setting("uniform", HOST, since=2)
    """How the noise term is spread over R. `weighted` saves many nodes in a large array."""
    mrt: Literal["host", "engine"] = _setting("host", ENGINE, since=2)
    """Who forms v. With `engine`, a channel is sent once, and each problem is only its symbols."""
    users: Annotated[int, Field(ge=1, le=MAX_USERS)] | None = _setting(None, FORMS_V, since=2)
    """The number of users, U. It, M and s count only with `mrt = "engine"`, which needs it."""
    m_bits: _Bits = _setting(8, FORMS_V, since=2)
    """As for R."""
    m_frac: _Fraction | None = _setting(None, HOST, since=2)
    """As for R."""
    m_rounding: _Rounding = _setting("half_even", FACTORS, since=2)
    """As for R."""
    m_overflow: _Overflow = _setting("saturate", HOST, since=2)
    """As for R."""
    s_bits: Annotated[int, Field(ge=2, le=MAX_WORD_BITS)] = _setting(3, FORMS_V, since=2)
    """The bits of each part of s: 2 hold QPSK, 3 hold 16-QAM and 4 hold 64-QAM."""
    s_frac: _Fraction | None = _setting(None, HOST, since=2)
    """`auto` finds the integers of the constellation."""
    s_rounding: _Rounding = _setting("half_even", HOST, since=2)
    """As for R."""
    s_overflow: _Overflow = _setting("saturate", HOST, since=2)
    """As for R."""
    y_drop: Annotated[int, Field(ge=0, lt=MAX_WORD_BITS)] = _setting(0, ENGINE, since=2)
    """The LSBs that are dropped from y, fewer than `r_bits`. Not with `eigen`."""
    y_rounding: _Rounding = _setting("half_even", ENGINE, since=2)
    """How they are dropped. Pre-pruning rules out `floor` and `half_up`."""
    y_bits: _InnerBits | None = _setting(None, ENGINE, since=2)
    """The width at which y saturates, sign included. Not with `eigen`."""
    n_bits: _InnerBits | None = _setting(None, ENGINE, since=2)
    """The width at which n saturates, and raises the flag `saturated`."""
    a_bits: _InnerBits | None = _setting(None, ENGINE, since=2)
    """The same for a, sign included."""
    beta: Literal["symbol", "channel"] = _setting("symbol", ENGINE, since=3)
    """Whether the precoding factor is chosen for each symbol vector, or once for each channel."""
    modulation: Literal["bpsk", "qpsk", "16qam", "64qam"] = _setting("qpsk", FACTORS, since=3)
    """The constellation, for `beta = "channel"`. Setting it widens `s_bits` where needed."""
    drive: _Factor | None = _setting(None, HOST, since=3)
    """About the RMS of the unquantized x, for `beta = "channel"`."""
    loading_factor: _Factor | None = _setting(None, HOST, since=3)
    """The loading d in units of U * N0, for `beta = "channel"`."""
    factor: Literal["host", "engine"] = _setting("host", ENGINE, since=4)
    """Who factors the channel. The settings below count only with `engine`."""
    h_bits: _Bits = _setting(10, FACTORS, since=4)
    """The bits of each part of H. d has twice as many."""
    h_rounding: _Rounding = _setting("half_even", HOST, since=4)
    """How the host rounds H."""
    p_bits: _Bits = _setting(16, FACTORS, since=4)
    """The bits of P and c. A higher SNR needs more."""
    p_rounding: _Rounding = _setting("half_up", FACTORS, since=4)
    """The rounding inside each step."""
    root_bits: Annotated[int, Field(ge=3, le=12)] = _setting(9, FACTORS, since=4)
    """The bits of the index into the table of inverse roots."""
    root_rounding: Literal["floor", "half_up"] = _setting("floor", FACTORS, since=4)
    """That table's rounding. `floor` keeps P positive."""
    gain_bits: _Bits = _setting(10, FACTORS, since=4)
    """The bits of the gain, and the significant bits of gamma."""
    gain_rounding: _Rounding = _setting("half_even", HOST, since=4)
    """How the host rounds the gain."""

    def __post_init__(self) -> None:
        if self.factor == "engine":
            self._check_factor()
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
        if self.beta == "channel":
            self._check_channel_beta()
        self._check_y()

    def _check_factor(self) -> None:
        self._check_one_r('factor = "engine"')
        if self.tree != "real" or self.mrt != "engine":
            raise InputError(
                'factor = "engine" makes the R and M of the real tree: it needs tree = "real" and '
                'mrt = "engine", as in the profiles stream and realtime'
            )
        if (self.users or 0) > MAX_FACTOR_USERS:
            raise InputError(f'factor = "engine" takes up to {MAX_FACTOR_USERS} users, not {self.users}')
        for table in "rmv":
            if getattr(self, f"{table}_frac") is not None or getattr(self, f"{table}_overflow") == "wrap":
                raise InputError(
                    'with factor = "engine", the chip picks the binary points of R, M and v, and saturates '
                    f"them: leave out {table}_frac and {table}_overflow"
                )

    def _check_channel_beta(self) -> None:
        if self.tree != "real":
            raise InputError('beta = "channel" needs tree = "real"')
        for key in ("v_frac", "m_frac", "s_frac"):
            if getattr(self, key) is not None:
                raise InputError(
                    f'with beta = "channel", s holds integers and v has the binary point of R: '
                    f"leave out {key}"
                )
        if self.mrt == "engine" and self.s_bits < symbol_bits(self.modulation):
            raise InputError(
                f"s_bits = {self.s_bits} cannot hold the symbols of {self.modulation}, "
                f"which need {symbol_bits(self.modulation)} bits"
            )

    def _check_mrt(self) -> None:
        if self.users is None:
            raise InputError('mrt = "engine" needs users, since M has a column for each')
        self._check_one_r('mrt = "engine"')

    def _check_one_r(self, cause: str) -> None:
        for key, independent in (("loading", "uniform"), ("column_order", "norm")):
            if getattr(self, key) != independent:
                raise InputError(
                    f'{cause} keeps one R for all symbols, but with {key} = "{getattr(self, key)}" '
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
        if self.y_drop and preprunes(self) and self.y_rounding not in SYMMETRIC_ROUNDINGS:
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
    "realtime": {
        "tree": "real",
        "mrt": "engine",
        "users": 3,
        "beta": "channel",
        "k_best": 4,
        "m_bits": 10,
        "s_bits": 2,
        "v_bits": 12,
        "v_rounding": "half_up",
        "y_drop": 3,
        "y_rounding": "half_away",
        "y_bits": 6,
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
    "drive": "auto",
    "loading_factor": "auto",
}


SETTINGS = {field.name: field for field in dataclasses.fields(Profile)}
_OF_FACTORIZER = [key for key in SETTINGS if key.partition("_")[0] in ("factor", "h", "p", "root", "gain")]


def since(key: str) -> int:
    """The release that added a setting."""
    return SETTINGS[key].metadata["since"]


def declared_owner(key: str) -> str:
    return SETTINGS[key].metadata["owner"]


def owner(p: Profile, key: str) -> str:
    """Whose a setting is in this profile: HOST or ENGINE."""
    declared = declared_owner(key)
    return {FORMS_V: p.mrt, FACTORS: p.factor}.get(declared, declared)


def choices(key: str) -> tuple[Any, ...]:
    """The values of a setting that is no number, in the order of their codes."""
    kind = SETTINGS[key].type
    if kind is bool:
        return False, True
    return get_args(kind) if get_origin(kind) is Literal else ()


def setting_code(p: Profile, key: str) -> int:
    """A setting as HDL and C take it: the number, the place of the choice, or 0 where it is unset."""
    value = getattr(p, key)
    return choices(key).index(value) if choices(key) else value or 0


def all_settings(profile: Profile) -> dict[str, Any]:
    """Every setting, as a file spells it, the oldest first."""
    values = {key: getattr(profile, key) for key in sorted(SETTINGS, key=since)}
    return {key: UNSET[key] if value is None else value for key, value in values.items()}


def settings(profile: Profile) -> dict[str, Any]:
    """The settings that a file stores. It leaves out a later one at its default, so an older bb1 reads it."""
    return {
        key: value
        for key, value in all_settings(profile).items()
        if since(key) == 1 or getattr(profile, key) != SETTINGS[key].default
    }


def engine_settings(profile: Profile) -> dict[str, Any]:
    """The stored settings that are the engine's, by name: the key of anything cached about an engine."""
    return {key: value for key, value in sorted(settings(profile).items()) if owner(profile, key) == ENGINE}


def engine_profile(profile: Profile) -> Profile:
    """The same engine, with every setting of the host at its default."""
    return Profile(**{key: getattr(profile, key) for key in engine_settings(profile)})


@functools.cache
def search_profile(p: Profile) -> Profile:
    """The search alone, without a factorizer before it."""
    if p.factor == "host":
        return p
    return Profile(**{key: getattr(p, key) for key in SETTINGS if key not in _OF_FACTORIZER})


def code_bits(p: Profile) -> int:
    """The signs that one level fixes: both of an antenna, or a single one."""
    return 1 if p.tree == "real" else 2


def levels(p: Profile) -> int:
    return (2 * p.antennas) // code_bits(p)


def branches(p: Profile) -> int:
    """The children of a node."""
    return 1 << code_bits(p)


def inputs(p: Profile) -> int:
    """The words of s, and the columns of M. 0 where the host forms v."""
    return (2 * (p.users or 0)) // code_bits(p) if p.mrt == "engine" else 0


def symbol_bits(modulation: str) -> int:
    """The narrowest word for a constellation's integers."""
    return Word.holding(LARGEST_PART[modulation], signed=True).bits


def has_a(p: Profile) -> bool:
    """Whether a cost is n / a^2. With one beta for each channel it is n alone."""
    return p.beta == "symbol"


def preprunes(p: Profile) -> bool:
    """Whether the root has half of its children. Without a, x and -x differ in cost, so it has all."""
    return p.preprune and has_a(p)


def has_fixed_steps(p: Profile) -> bool:
    """Whether every search takes the same steps: K-best on n alone has no start vector and no radius."""
    return bool(p.k_best) and not has_a(p)


def y_format(p: Profile) -> Word:
    """What a row's sum is resized into, in LSBs of R. No sum fills the 64 bits of a y that is "full"."""
    return Word(p.y_bits or 64, signed=True, frac=-p.y_drop)


def narrows_y(p: Profile) -> bool:
    return bool(p.y_drop or p.y_bits)


def limits_sums(p: Profile) -> bool:
    """Whether the profile sets the width of n or a, so that the result has the flag `saturated`."""
    return bool(p.n_bits or (p.a_bits and has_a(p)))


def to_toml(profile: Profile) -> str:
    stored = {"version": PROFILE_VERSION, **settings(profile)}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in stored.items())
