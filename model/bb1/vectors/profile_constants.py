"""The profile as constants for HDL and C, so that no width is typed twice."""

from collections.abc import Mapping

import bb1.spec.port_words as layout
from bb1.spec import chip_words, factor_widths
from bb1.spec.profile import (
    FACTORS,
    HOST,
    SETTINGS,
    Profile,
    choices,
    code_bits,
    declared_owner,
    inputs,
    levels,
    limits_sums,
    narrows_y,
    search_profile,
    setting_code,
    since,
)
from bb1.spec.signal_widths import future_shift, root_children, stack_depth, widths
from bb1.vectors.block_sets.table import block_constants
from bb1.vectors.constant_meanings import MEANINGS

_NOTE = "The settings and widths of one profile. Written by bb1: change the profile, not this file."
_ANY_CHIP = Profile(tree="real", mrt="engine", users=1, factor="engine")  # for the names of its constants
_NAMED_RELEASES = 2  # whose settings have the names below. A later one of the engine's is SETTING_<its key>.


def constants(p: Profile) -> dict[str, int]:
    """Every setting that an engine needs and every derived width. 0 stands for "full" or "none".

    Those of a search's ports are the same with a factorizer before it, so the chip's ports have their own.
    """
    named = _search_constants(search_profile(p)) | _chip_constants(p) | _factor_constants(p)
    return {name.upper(): value for name, value in named.items()}


def _search_constants(p: Profile) -> dict[str, int]:
    bits = {name: word.bits for name, word in vars(widths(p)).items()}
    row, product, shift = bits.pop("row"), bits.pop("product"), bits.pop("shift")
    address = {name: part.start for name, part in layout.sections(p).items()}
    later = [key for key in SETTINGS if since(key) > _NAMED_RELEASES and key != "factor"]
    later = [key for key in later if declared_owner(key) not in (HOST, FACTORS)]

    def settings(*keys: str, prefix: str = "") -> dict[str, int]:
        return {prefix + key: setting_code(p, key) for key in keys}

    return {
        **settings("antennas"),
        "tree_levels": levels(p),
        "tree_code_bits": code_bits(p),
        **{f"bound_{name}": code for code, name in enumerate(choices("bound"))},
        **settings("bound", "initial_radius"),
        "root_children": root_children(p),
        **settings("exact_leaf", "cost_bits"),
        "stack_depth": stack_depth(p),
        **settings("node_budget", "k_best", "r_bits", "v_bits", "t_bits", "t_frac", "lambda_bits"),
        "future_shift": future_shift(p),
        **{f"{name}_bits": width for name, width in bits.items()},
        "half_bits": layout.half_bits(p),
        "stimulus_bits": layout.stimulus_word(p).bits,
        "stimulus_words": layout.stimulus_length(p),
        **{f"{name}_address": address.get(name, 0) for name in ("start", "r", "v", "lambda", "t")},
        # An engine may have names of its own beside these, so they keep to a few prefixes.
        "mrt_engine": setting_code(p, "mrt"),
        "mrt_inputs": inputs(p),
        **settings("m_bits", "s_bits", prefix="mrt_"),
        "mrt_product_bits": product,
        "mrt_shift_bits": shift,
        **settings("v_rounding", prefix="mrt_"),
        "mrt_v_wraps": setting_code(p, "v_overflow"),
        "mrt_channel_words": layout.channel_length(p),
        **{f"mrt_{name}_address": address.get(name, 0) for name in ("shift", "m", "s")},
        "inner_row_bits": row,
        **settings("y_drop", "y_rounding", prefix="inner_"),
        **{f"inner_{name}_limit_bits": setting_code(p, f"{name}_bits") for name in ("y", "n", "a")},
        **settings(*later, prefix="setting_"),
        **_field_constants("result", layout.RESULT_NAMES, layout.result_fields(p)),
        **_field_constants("trace", layout.TRACE_NAMES, layout.trace_fields(p)),
    }


def _chip_constants(p: Profile) -> dict[str, int]:
    return {
        "chip_factors": setting_code(p, "factor"),
        "chip_stimulus_bits": layout.stimulus_word(p).bits,
        "chip_stimulus_words": layout.stimulus_length(p),
        "chip_channel_words": layout.channel_length(p),
        "chip_result_bits": layout.packed_word(layout.result_fields(p)).bits,
    }


def _factor_constants(p: Profile) -> dict[str, int]:
    """All are 0 where the host factors."""
    if p.factor == "host":
        return dict.fromkeys(_factor_constants(_ANY_CHIP), 0)
    settings = ("sorted_qr", "p_rounding", "root_rounding", "r_rounding", "m_rounding")
    named = {
        **{key: setting_code(p, key) for key in settings},
        "largest_symbol": factor_widths.largest_symbol(p),
        "gain_frac": factor_widths.gain_frac(p),
        "root_frac": factor_widths.root_frac(p),
        **{f"{name}_bits": one.word.bits for name, one in factor_widths.factor_signals(p).items()},
        "out_bits": chip_words.factor_word(p).bits,
        "out_words": chip_words.factor_length(p),
        "step_bits": layout.packed_word(factor_widths.step_fields(p)).bits,
    }
    return {f"factor_{name}": value for name, value in named.items()}


def _field_constants(word: str, names: tuple[str, ...], fields: layout.Fields) -> dict[str, int]:
    """A field that the profile lacks has no bits, at the place where it would begin."""
    named, lsb = {f"{word}_bits": layout.packed_word(fields).bits}, 0
    for name in names:
        bits = fields[name].bits if name in fields else 0
        named |= {f"{word}_{name}_lsb": lsb, f"{word}_{name}_bits": bits}
        lsb += bits
    return named


def data_constants(p: Profile) -> dict[str, int]:
    """Those of a C header or a .mat file, which leave out the parts that the profile does not use."""
    used = {
        "TREE_": p.tree == "real",
        "MRT_": p.mrt == "engine",
        "INNER_": narrows_y(p) or limits_sums(p),
        "SETTING_BETA": p.beta == "channel",
        "CHIP_": p.factor == "engine",
        "FACTOR_": p.factor == "engine",
        "RESULT_SATURATED_": limits_sums(p),
    }
    unused = tuple(prefix for prefix, wanted in used.items() if not wanted)
    return {name: value for name, value in constants(p).items() if not name.startswith(unused)}


def systemverilog_package(p: Profile) -> str:
    return systemverilog_constants("bb1_pkg", _NOTE, constants(p), MEANINGS)


def vhdl_package(p: Profile) -> str:
    return vhdl_constants("bb1_pkg", _NOTE, constants(p), MEANINGS)


def block_package(p: Profile, block: str, language: str) -> str:
    """bb1_block_pkg, in "systemverilog" or "vhdl"."""
    note = f"The ports of the block {block}, and their places in a set's words. Written by bb1."
    write = vhdl_constants if language == "vhdl" else systemverilog_constants
    return write("bb1_block_pkg", note, block_constants(p, block))


def systemverilog_constants(
    package: str, note: str, named: Mapping[str, int | str], comments: Mapping[str, str] | None = None
) -> str:
    lines = ""
    for name, value in named.items():
        lines += _comment("//", name, comments)
        if isinstance(value, str):
            lines += f'  localparam {name} = "{value}";\n'
        else:
            lines += f"  localparam int {name} = {value};\n"
    off, on = (f"  /* verilator lint_{state} UNUSEDPARAM */\n" for state in ("off", "on"))
    return f"// {note}\npackage {package};\n{off}{lines}{on}endpackage\n"


def vhdl_constants(
    package: str, note: str, named: Mapping[str, int], comments: Mapping[str, str] | None = None
) -> str:
    lines = "".join(
        f"{_comment('--', name, comments)}  constant {name} : integer := {value};\n"
        for name, value in named.items()
    )
    return f"-- {note}\npackage {package} is\n{lines}end package;\n"


def _comment(mark: str, name: str, comments: Mapping[str, str] | None) -> str:
    return f"\n  {mark} {comments[name]}\n" if comments and name in comments else ""
