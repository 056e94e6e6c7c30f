"""The engine of duts/kept_channel.sv, and sets for it."""

from rtl_tb.benches import DUTS, make_set

KEPT = {
    "top": "bb1_engine",
    "package": "systemverilog",
    "clock": "clk_i",
    "reset": {"port": "rst_ni", "active": "low"},
    "parameters": {"LANES": 2},
    "input": {"protocol": "axis", "prefix": "s_axis", "id": "tid"},
    "output": {"protocol": "axis", "prefix": "m_axis", "id": "tid"},
    "trace": {"valid": "trace_valid_o", "id": "trace_id_o", "word": "trace_word_o", "lanes": "LANES"},
    "timeout": {"cycles": 200, "cycles_per_step": 2},
}


def channel_set(folder, count=6, **settings):
    """Three vectors to a channel."""
    return make_set(
        folder, "stream", count, "--symbols-per-channel=3", **{"antennas": 2, "users": 1} | settings
    )


def sources(folder, *defines):
    """With the macros written in, since a plain bench's script takes none."""
    core, wrapper = folder / "tree_core.sv", folder / "kept_channel.sv"
    core.write_text((DUTS / "real_tree.sv").read_text().replace("module bb1_engine", "module tree_core"))
    wrapper.write_text("".join(f"`define {name}\n" for name in defines) + (DUTS / wrapper.name).read_text())
    return [str(core), str(wrapper)]
