"""bb1 sim"""

from typing import Any

import click

from bb1.cli.options import PATH, seed_option

_FILES = """\b
The columns of --results, with a row for each vector:
  vector, kind, channel, id  Its number, purpose, channel's number and ID.
  status, failure            pass, fail, left out or not run, and the cause.
                             At level loss, scored or not scored stands for
                             pass, with loss_db.
  x, n, ...                  Each field as it was first returned. x is in hex,
                             and a field with an X or a Z in binary.
  cycles, model_cycles       From the last stimulus word to the result. queued
                             is 1 if that may include another problem's time.
  load_cycles                From the offer of the first word until the last
                             was taken, with the bench's gaps.

\b
The keys of report.json:
  version, verdict  1, and pass, fail, error or unfinished.
  tools, sets       Versions. Each set's profile, and its manifest's SHA-256.
  designs           A SHA-256 of the sources, the headers that they name, the
                    DUT file and its parameters, and one of bb1_pkg.
  runs              Each run's verdict, message and rerun command. For a pass,
                    also the faults caught by kind, the traffic, what was not
                    shown, and any latencies.
  code_coverage     The lines that ran in no instance and no run.

--junit writes a suite `bb1 sim SET --seed S` for each run, with a test case for each vector that passed and
one, `regression`, for the outcome. Without --seeds, a lone set's suite is `bb1 sim SET`.
"""


@click.command("sim", epilog=_FILES)
@click.argument("folders", type=PATH, metavar="SET...", nargs=-1, required=True)
@click.option("--dut", "dut_file", type=PATH, metavar="DUT.toml", help="Your engine.  [default: bb1's own]")
@click.option(
    "--simulator",
    metavar="NAME",
    help="verilator, icarus, ghdl, or another that cocotb knows.  [default: verilator; ghdl for VHDL]",
)
@click.option(
    "--level",
    type=click.Choice(["trace", "exact", "optimal", "loss"], case_sensitive=False),
    default="exact",
    help="Compare every visited node, every result field or only the cost of x; or score x on the channel.",
)
@click.option(
    "--max-loss-db",
    type=float,
    metavar="X",
    help="At level loss, the most loss in MSE against floating point.  "
    '[default: 0.1, or with beta = "channel" 0.1 above the model\'s own]',
)
@click.option("--keep-going", is_flag=True, help="Run on after a failure, and group the failures.")
@click.option("--results", type=PATH, metavar="FILE", help="Write all that the engine returned as CSV.")
@click.option("--vector", metavar="K", help="Only vector K, or with A:B vectors A to B-1.")
@click.option(
    "--longest",
    type=click.IntRange(0),
    metavar="N",
    help="Leave out directed vectors of more than N nodes.  "
    "[default: none; 100000 under icarus and ghdl; 10000 at level optimal; all at level loss]",
)
@click.option(
    "--quick", is_flag=True, help="Cut the long waits and runs short, which may miss timeouts and counters."
)
@click.option(
    "--full-rate",
    is_flag=True,
    help="Run without gaps, stalls or resets. Report latencies, and the cycles for each vector or channel.",
)
@click.option("--profile", metavar="P", help="Refuse a set that was made for another profile than this.")
@click.option("--waves", is_flag=True, help="Record waves, and print where they are.")
@click.option("--junit", type=PATH, metavar="FILE", help="Also write the outcome as JUnit XML.")
@click.option(
    "--report", type=PATH, metavar="DIR", help="Also write report.html and report.json, for sign-off."
)
@click.option("--code-coverage", is_flag=True, help="Under Verilator, list the lines of RTL that never ran.")
@seed_option
@click.option(
    "--seeds",
    type=click.IntRange(1, 1000),
    metavar="N",
    help="Run each set with N seeds, from --seed up. A seed draws the traffic and the state at power-up.",
)
@click.option(
    "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Runs at a time.  [default: one for each core]"
)
@click.option("--build-dir", type=PATH, metavar="D", help="For builds, logs and waves.  [default: the cache]")
def command(**options: Any) -> None:
    """Run vector sets through an HDL engine, and give one verdict."""
    from bb1_tb.runner.regression import regress

    click.echo(regress(**options))
