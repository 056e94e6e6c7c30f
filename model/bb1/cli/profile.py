"""bb1 profile"""

import click

from bb1.cli.options import chosen_profile, profile_options
from bb1.support.errors import InputError


@click.command("profile")
@click.argument("name", required=False, metavar="[P]")
@profile_options(default=None)
def command(name: str | None, profile: str | None, overrides: tuple[str, ...]) -> None:
    """Print a profile and every width derived from it.

    The output is a profile file itself. The default profile is fast.
    """
    from bb1.cli.profile_text import describe

    if name and profile:
        raise InputError(f"give one profile, not both {name} and {profile}")
    click.echo(describe(chosen_profile(name or profile or "fast", overrides)), nl=False)
