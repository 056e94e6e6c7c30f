"""The profile as constants for HDL and C, so that no width is typed twice."""

from collections.abc import Mapping
from dataclasses import asdict

import bb1.spec.port_words as layout
from bb1.spec.profile import Profile, code_bits, levels
from bb1.spec.signal_widths import future_shift, root_children, stack_depth, widths

_BOUNDS = ("basic", "eigen", "projection")
_NOTE = "The settings and widths of one profile. Written by bb1: change the profile, not this file."


def constants(p: Profile) -> dict[str, int]:
    """Every setting that an engine needs and every derived width. 0 stands for "full" or "none"."""
    where, result, trace = layout.sections(p), layout.result_fields(p), layout.trace_fields(p)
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
        **{f"{name}_bits": word["bits"] for name, word in asdict(widths(p)).items()},
        "half_bits": layout.half_bits(p),
        "stimulus_bits": layout.stimulus_word(p).bits,
        "stimulus_words": layout.stimulus_length(p),
        **{f"{name}_address": part.start for name, part in where.items()},
    }
    for prefix, fields in (("result", result), ("trace", trace)):
        named[f"{prefix}_bits"] = layout.packed_word(fields).bits
        for name, offset in layout.offsets(fields).items():
            named |= {f"{prefix}_{name}_lsb": offset, f"{prefix}_{name}_bits": fields[name].bits}
    return {name.upper(): value for name, value in named.items()}


def data_constants(p: Profile) -> dict[str, int]:
    """Those of a C header or a .mat file, which name the tree only where it is the real one."""
    return {name: value for name, value in constants(p).items() if p.tree == "real" or "TREE_" not in name}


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
