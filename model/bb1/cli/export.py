"""bb1 export"""

import functools
from pathlib import Path

import click

from bb1.cli.options import PATH, out_option


@click.command("export")
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--format", "typed", required=True, metavar="F", help="One of the formats above.")
@out_option
def command(folder: Path, typed: str, out: Path) -> None:
    """Write a vector set in another tool's format.

    \b
    hex, mem   $readmemh files, with a self-checking SystemVerilog bench
    vhdl       textio files, with a self-checking VHDL bench
    coe, mif   Xilinx and Intel memory files
    c          a header for C and C++
    csv        tables of integers
    mat        a MATLAB file
    packages   the profile alone, in SystemVerilog and VHDL
    """
    import shlex

    from bb1.vectors.exports import export_set
    from bb1.vectors.exports.names import format_name
    from bb1.vectors.read import open_set
    from bb1_tb.templates.plain_benches import add_systemverilog_bench, add_vhdl_bench

    name, opened = format_name(typed), open_set(folder)
    bench = {"hex": add_systemverilog_bench, "mem": add_systemverilog_bench, "vhdl": add_vhdl_bench}.get(name)
    files = export_set(opened, name, out, functools.partial(bench, opened.profile) if bench else None)
    what = "the profile" if name == "packages" else f"{opened.count} vectors"
    click.echo(f"{out}: {what} as {name}\nfiles   {' '.join(files)}")
    if bench:
        click.echo(f"bench   sh {shlex.quote(str(out / 'run.sh'))}")
