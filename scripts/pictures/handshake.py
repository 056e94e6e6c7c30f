"""The reference engine's handshakes on the worked example, from a simulation under Icarus."""

import io
import itertools
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.pictures.example import SETTINGS, WORDS

# The columns that handshake.sv prints, and the engine's states by their encoding.
SIGNALS = (
    "s_axis_tvalid",
    "s_axis_tready",
    "s_axis_tdata",
    "state",
    "trace_valid_o",
    "m_axis_tvalid",
    "m_axis_tready",
    "m_axis_tdata",
)
STATES = ("Load", "Walk", "Root", "Search", "Done")
HIGH, SLOPE = 0.6, 0.08


def simulate() -> dict[str, Sequence[str]]:
    """Each signal's value in each cycle."""
    with tempfile.TemporaryDirectory() as folder:

        def run(*command: object) -> str:
            return subprocess.check_output([str(part) for part in command], cwd=folder, text=True)

        bb1 = (sys.executable, "-m", "bb1")
        settings = (f"--set={key}={value}" for key, value in SETTINGS.items())
        run(*bb1, "vectors", *settings, "--count=1", "--no-directed", "--out=set")
        run(*bb1, "export", "set", "--format=hex", "--out=hex")  # for its package and its engine
        Path(folder, "words.hex").write_text("\n".join(WORDS) + "\n")
        sources = ("hex/bb1_pkg.sv", *sorted(Path(folder).glob("hex/engine/*.sv")))
        run("iverilog", "-g2012", "-s", "handshake", "-o", "sim", *sources, Path(__file__).with_suffix(".sv"))
        rows = [line.split()[1:] for line in run("vvp", "sim").splitlines() if line.startswith("edge ")]
    return dict(zip(SIGNALS, zip(*rows, strict=True), strict=True))


def _wire(axes: Axes, y: float, values: Sequence[str], period: float = 1) -> None:
    xs = [x for k in range(len(values)) for x in (k * period + SLOPE / 2, (k + 1) * period - SLOPE / 2)]
    axes.plot(xs, [y + HIGH * int(value) for value in values for _ in "ab"], color="#1c1c1c", linewidth=1)


def _bus(axes: Axes, y: float, values: Sequence[str], colour: str) -> None:
    """An empty value is one that does not count, and is drawn grey."""
    left = 0
    for value, same in itertools.groupby(values):
        right = left + len(list(same))
        xs = (left, left + SLOPE, right - SLOPE, right, right - SLOPE, left + SLOPE)
        ys = [y + HIGH * share for share in (0.5, 1, 1, 0.5, 0, 0)]
        axes.fill(xs, ys, facecolor=colour if value else "#e4e4e4", edgecolor="#555555", linewidth=0.7)
        size = 8 if len(value) < 4 * (right - left) else 5.5
        axes.text((left + right) / 2, y + HIGH / 2 - 0.02, value, ha="center", va="center", fontsize=size)
        left = right


def draw() -> bytes:
    waves = simulate()
    cycles = len(waves["state"])
    figure = Figure(figsize=(11, 3.9), layout="constrained", facecolor="white")
    axes = figure.subplots()
    _wire(axes, 0, "10" * cycles, period=0.5)
    for row, (name, values) in enumerate(waves.items(), 1):
        if name == "state":
            _bus(axes, -row, [STATES[int(value)] for value in values], "#fdf1d6")
        elif name.endswith("tdata"):
            valid = waves[name.replace("tdata", "tvalid")]
            shown = [value * int(counts) for value, counts in zip(values, valid, strict=True)]
            _bus(axes, -row, shown, "#d6e9f8")
        else:
            _wire(axes, -row, values)

    # A cycle's values are taken by the edge at its end.
    loaded, ready = "".join(waves["s_axis_tvalid"]).rindex("1") + 1, waves["m_axis_tvalid"].index("1") + 1
    for edge in (loaded, ready):
        axes.axvline(edge, color="#d55e00", linewidth=0.9, linestyle="--", zorder=0)
    axes.annotate("", (loaded, 1), (ready, 1), arrowprops={"arrowstyle": "<->", "color": "#d55e00"})
    axes.text((loaded + ready) / 2, 1.15, f"B + steps + 1 = {ready - loaded} cycles", ha="center", fontsize=9)

    axes.set_yticks([HIGH / 2 - row for row in range(len(waves) + 1)], ["clk_i", *waves], fontsize=9)
    axes.set(xticks=[], xlim=(0, cycles), ylim=(-len(waves) - 0.2, 1.7), frame_on=False)
    axes.tick_params(length=0)
    picture = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "bb1"}):  # the same run gives the same bytes
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()
