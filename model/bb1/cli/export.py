"""bb1 export"""

import sys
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
    c-model    the C model and its DPI-C package, with a Makefile
    csv        tables of integers
    mat        a MATLAB file
    packages   the profile alone, in SystemVerilog and VHDL
    proofs     the specification as SystemVerilog properties, with an example
    """
    import shlex

    from bb1.vectors.exports import export_set
    from bb1.vectors.exports.names import format_name
    from bb1.vectors.read import open_set
    from bb1_tb.proofs import add_proofs
    from bb1_tb.templates.core_files import add_core
    from bb1_tb.templates.dpi_bench import add_dpi_bench
    from bb1_tb.templates.plain_benches import add_systemverilog_bench, add_vhdl_bench

    name, opened = format_name(typed), open_set(folder)
    bench = {"hex": add_systemverilog_bench, "mem": add_systemverilog_bench, "vhdl": add_vhdl_bench}.get(name)

    def add_files(scratch: Path) -> None:
        if add_bench := add_dpi_bench if name == "c-model" else bench:
            add_bench(opened.profile, scratch)
        add_core(opened.profile, name, scratch)

    added = add_proofs if name == "proofs" else (None if opened.block else add_files)
    files = export_set(opened, name, out, added)
    what = "the profile" if name in ("packages", "proofs") else f"{opened.count} vectors"
    click.echo(f"{out}: {what} as {name}\nfiles   {' '.join(files)}")
    if bench and not opened.block:
        sources = "" if (out / "engine").is_dir() else " YOUR_SOURCES..."
        click.echo(f"bench   sh {shlex.quote(str(out / 'run.sh'))}{sources}")
    if name == "proofs":
        click.echo(f"prove   PYTHON={shlex.quote(sys.executable)} sh {shlex.quote(str(out / 'run.sh'))}")
    if name == "c-model":
        make = shlex.join(["make", "-C", str(out)])
        python = shlex.quote(sys.executable.replace("$", "$$"))
        click.echo(f"replay  {make}\nDPI-C   {make} dpi PYTHON={python}")
