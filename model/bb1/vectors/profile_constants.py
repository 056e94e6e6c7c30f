"""The profile as constants for HDL and C, so that no width is typed twice."""

from collections.abc import Mapping

import bb1.spec.port_words as layout
from bb1.spec.profile import Profile, code_bits, inputs, levels, limits_sums, narrows_y
from bb1.spec.signal_widths import future_shift, root_children, stack_depth, widths
from bb1.spec.word_format import ROUNDINGS

_BOUNDS = ("basic", "eigen", "projection")
_NOTE = "The settings and widths of one profile. Written by bb1: change the profile, not this file."


def constants(p: Profile) -> dict[str, int]:
    """Every setting that an engine needs and every derived width. 0 stands for "full" or "none"."""
    where, result, trace = layout.sections(p), layout.result_fields(p), layout.trace_fields(p)
    bits = {name: word.bits for name, word in vars(widths(p)).items()}
    row, product, shift = bits.pop("row"), bits.pop("product"), bits.pop("shift")
    address = {name: part.start for name, part in where.items()}
    named = {
        "antennas": p.antennas,
        "tree_levels": levels(p),
        "tree_code_bits": code_bits(p),
        **{f"bound_{name}": code for code, name in enumerate(_BOUNDS)},
        "bound": _BOUNDS.index(p.bound),
        "initial_radius": int(p.initial_radius),
        "root_children": root_children(p),
        "exact_leaf": int(p.exact_leaf),
        "cost_bits": p.cost_bits or 0,
        "stack_depth": stack_depth(p),
        "node_budget": p.node_budget or 0,
        "k_best": p.k_best or 0,
        "r_bits": p.r_bits,
        "v_bits": p.v_bits,
        "t_bits": p.t_bits,
        "t_frac": p.t_frac,
        "lambda_bits": p.lambda_bits,
        "future_shift": future_shift(p),
        **{f"{name}_bits": width for name, width in bits.items()},
        "half_bits": layout.half_bits(p),
        "stimulus_bits": layout.stimulus_word(p).bits,
        "stimulus_words": layout.stimulus_length(p),
        **{f"{name}_address": address.get(name, 0) for name in ("start", "r", "v", "lambda", "t")},
        # An engine may have names of its own beside these, so they keep to a few prefixes.
        "mrt_engine": int(p.mrt == "engine"),
        "mrt_inputs": inputs(p),
        "mrt_m_bits": p.m_bits,
        "mrt_s_bits": p.s_bits,
        "mrt_product_bits": product,
        "mrt_shift_bits": shift,
        "mrt_v_rounding": ROUNDINGS.index(p.v_rounding),
        "mrt_v_wraps": int(p.v_overflow == "wrap"),
        "mrt_channel_words": layout.channel_length(p),
        **{f"mrt_{name}_address": address.get(name, 0) for name in ("shift", "m", "s")},
        "inner_row_bits": row,
        "inner_y_drop": p.y_drop,
        "inner_y_rounding": ROUNDINGS.index(p.y_rounding),
        **{f"inner_{name}_limit_bits": getattr(p, f"{name}_bits") or 0 for name in "yna"},
        "result_saturated_lsb": layout.packed_word(result).bits,
        "result_saturated_bits": 0,
    }
    for prefix, fields in (("result", result), ("trace", trace)):
        named[f"{prefix}_bits"] = layout.packed_word(fields).bits
        for name, offset in layout.offsets(fields).items():
            named |= {f"{prefix}_{name}_lsb": offset, f"{prefix}_{name}_bits": fields[name].bits}
    return {name.upper(): value for name, value in named.items()}


def data_constants(p: Profile) -> dict[str, int]:
    """Those of a C header or a .mat file, which leave out the parts that the profile does not use."""
    used = {
        "TREE_": p.tree == "real",
        "MRT_": p.mrt == "engine",
        "INNER_": narrows_y(p) or limits_sums(p),
        "RESULT_SATURATED_": limits_sums(p),
    }
    unused = tuple(prefix for prefix, wanted in used.items() if not wanted)
    return {name: value for name, value in constants(p).items() if not name.startswith(unused)}


def systemverilog_package(p: Profile) -> str:
    return systemverilog_constants("bb1_pkg", _NOTE, constants(p))


def vhdl_package(p: Profile) -> str:
    return vhdl_constants("bb1_pkg", _NOTE, constants(p))


def systemverilog_constants(package: str, note: str, named: Mapping[str, int | str]) -> str:
    lines = "".join(
        f'  localparam {name} = "{value}";\n'
        if isinstance(value, str)
        else f"  localparam int {name} = {value};\n"
        for name, value in named.items()
    )
    off, on = (f"  /* verilator lint_{state} UNUSEDPARAM */\n" for state in ("off", "on"))
    return f"// {note}\npackage {package};\n{off}{lines}{on}endpackage\n"


def vhdl_constants(package: str, note: str, named: Mapping[str, int]) -> str:
    lines = "".join(f"  constant {name} : integer := {value};\n" for name, value in named.items())
    return f"-- {note}\npackage {package} is\n{lines}end package;\n"
