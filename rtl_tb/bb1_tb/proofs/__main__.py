"""python -m bb1_tb.proofs"""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from bb1.support import InputError
from bb1_tb.proofs.yosys import Design, require_tools

_COMMENT = r"//[^\n]*|/\*.*?\*/"


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE...")
@click.option("--top", "tops", multiple=True, metavar="MODULE", help="Prove only this module. Repeatable.")
@click.option(
    "--black-box",
    "black_boxes",
    multiple=True,
    metavar="MODULE",
    help="Let this module's outputs take any value. Repeatable.",
)
@click.option(
    "--cycles",
    type=click.IntRange(0),
    default=128,
    help="How far an induction, a counterexample or a cover may reach.",
)
@click.option(
    "--seconds", type=click.FloatRange(0), default=60.0, help="The solver's CPU time for each proof."
)
def main(
    files: Sequence[Path], tops: Sequence[str], black_boxes: Sequence[str], cycles: int, seconds: float
) -> None:
    """Prove each module of these SystemVerilog files whose name begins with prove_.

    Name the included files too. The status is 0 if every one is proved, 1 if not, and 2 for bad input.

    \b
    proved        Every assertion holds in every cycle, for all inputs that the
                  listed assumptions allow, and every cover is reached.
    REFUTED       An assertion fails. The inputs of each cycle follow.
    VACUOUS       A cover is not reached, or there is no cover or no assertion.
                  The assumptions may exclude too much.
    ONLY BOUNDED  Nothing fails within --cycles, but the induction does not
                  close. Assert what your registers always satisfy.
    OUT OF TIME   The solver gave no answer within --seconds.

    A design must have one clock. A register without an initial value, an X and an undriven wire may take any
    value. An assumption whose label begins with hint_ only leads the solver to the covers, and no assertion
    rests on it.

    If time runs out, let the rules share your design's structure. Give them the very words that it
    multiplies, and prove those in a rule of their own. Set FAN_IN to that of its adder tree. To prove a
    handshake, give --black-box for the arithmetic.
    """
    try:
        require_tools()
        from bb1_tb.proofs.prover import Status, prove

        sources, statuses = _sources(files), []
        for top in tops or _proof_modules(sources):
            outcome = prove(Design(sources, top, black_boxes=tuple(black_boxes)), cycles, seconds)
            click.echo("\n".join(outcome.lines(top)))
            statuses.append(outcome.status)
    except InputError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
    sys.exit(0 if set(statuses) == {Status.PROVED} else 1)


def _sources(files: Sequence[Path]) -> dict[str, str]:
    sources: dict[str, str] = {}
    for file in files:
        try:
            text = file.read_text("utf-8", errors="replace")
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}") from None
        if sources.setdefault(file.name, text) != text:
            raise InputError(f"two different files have the name {file.name}: rename one")
    return sources


def _proof_modules(sources: dict[str, str]) -> list[str]:
    code = "\n".join(re.sub(_COMMENT, " ", text, flags=re.DOTALL) for text in sources.values())
    if found := re.findall(r"\bmodule\s+(?:automatic\s+|static\s+)?(prove_\w+)", code):
        return found
    raise InputError("no module's name begins with prove_: rename one, or give --top")


if __name__ == "__main__":
    main()
