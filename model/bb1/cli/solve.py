"""bb1 solve"""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import (
    PATH,
    chosen_profile,
    jobs_option,
    modulation_option,
    parse_overrides,
    profile_options,
    seed_option,
    snr_option,
    with_modulation,
)
from bb1.support.errors import InputError, counted
from bb1.support.progress import stage

if TYPE_CHECKING:
    from bb1.channels.problems import Result


@click.command("solve")
@click.argument("path", type=PATH, metavar="FILE")
@snr_option
@click.option(
    "--symbols", metavar="LIST", help="One per user, as given: 1+1j,-1+1j.  [default: the file's, or drawn]"
)
@modulation_option
@seed_option
@profile_options(default=None)
@channel_options
@jobs_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    path: Path,
    snr_db: float | None,
    symbols: str | None,
    modulation: str | None,
    seed: int,
    profile: str | None,
    overrides: tuple[str, ...],
    channel: ChannelOptions,
    jobs: int | None,
    as_json: bool,
) -> None:
    """Precode each channel of a file.

    In floating point, or bit-true with --profile. In floating point, --set takes the settings of the search,
    such as tree, loading and node_budget.
    """
    channels = channel.read(path, seed)
    assert channels
    from bb1.channels.problems import problems
    from bb1.channels.scenario import Scenario
    from bb1.precoders.choice import choose
    from bb1.precoders.solver import solve_chosen, solve_fixed

    count, users, antennas = channels.H.shape
    p, data = None, modulation or "qpsk"
    if profile:
        p, data = with_modulation(chosen_profile(profile, overrides), modulation)
    H, s, n0, _ = Scenario(modulation=data, seed=seed, snr_db=snr_db).on(channels).problems(0, count)
    given = problems(H, s if symbols is None else _parse_symbols(symbols, users), n0)
    result: Result
    with stage(f"solving {counted(count, 'problem')}"):
        if p:
            result = solve_fixed(given.H, given.s, given.n0, p, jobs=jobs)
        else:
            result = solve_chosen(given, choose(antennas, parse_overrides(overrides)), jobs)
    rows = _rows(result, given.s)
    click.echo(json.dumps({"results": rows}) if as_json else "\n".join(map(_line, range(count), rows)))


def _parse_symbols(text: str, users: int) -> list[complex]:
    items = [item.replace(" ", "") for item in re.split("[,;]", text.strip(" []"))]
    try:
        values = [complex(re.sub("[iI](?=[)]?$)", "j", item)) for item in items]
    except ValueError:
        raise InputError(f"--symbols takes complex numbers such as 1+1j,-1+1j, not {text!r}") from None
    if len(values) != users:
        raise InputError(f"--symbols lists {len(values)}, but the channel has {users} users")
    return values


def _rows(result: "Result", s: Any) -> list[dict[str, Any]]:
    columns = {name: values.tolist() for name, values in (vars(result) | {"s": s}).items()}
    for name in ("x", "s"):
        columns[name] = [[[value.real, value.imag] for value in vector] for vector in columns[name]]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _line(index: int, row: dict[str, Any]) -> str:
    signs = " ".join("+-"[re < 0] + "+-"[im < 0] for re, im in row["x"])
    flags = "".join(
        f"  {name}" for name in ("stack_overflow", "budget_hit", "saturated", "imprecise") if row.get(name)
    )
    if row["budget_hit"] and "lower_bound" in row:
        flags += f"  lower_bound {row['lower_bound']:.6g}"
    return f"{index}: x {signs}  beta {row['beta']:.6g}  mse {row['mse']:.6g}  nodes {row['nodes']}{flags}"
