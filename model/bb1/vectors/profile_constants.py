"""The profile as constants for HDL and C, so that no width is typed twice."""

from dataclasses import asdict

import bb1.spec.port_words as layout
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import future_shift, root_children, stack_depth, widths

_BOUNDS = ("basic", "eigen", "projection")


def constants(p: Profile) -> dict[str, int]:
    """Every setting that an engine needs and every derived width. 0 stands for "full" or "none"."""
    where, result, trace = layout.sections(p), layout.result_fields(p), layout.trace_fields(p)
    named = {
        "antennas": p.antennas,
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


def systemverilog_package(p: Profile) -> str:
    """bb1_pkg.sv"""
    return "\n".join(
        [
            "// The settings and widths of one profile. Written by bb1: change the profile, not this file.",
            "package bb1_pkg;",
            "  /* verilator lint_off UNUSEDPARAM */",
            *(f"  localparam int {name} = {value};" for name, value in constants(p).items()),
            "  /* verilator lint_on UNUSEDPARAM */",
            "endpackage\n",
        ]
    )


def vhdl_package(p: Profile) -> str:
    """bb1_pkg.vhd"""
    return "\n".join(
        [
            "-- The settings and widths of one profile. Written by bb1: change the profile, not this file.",
            "package bb1_pkg is",
            *(f"  constant {name} : integer := {value};" for name, value in constants(p).items()),
            "end package;\n",
        ]
    )
