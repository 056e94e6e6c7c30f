"""The `bb1` command. It parses and prints; each command imports what it runs, so that --help is quick."""

import errno
import gc
import importlib
import logging
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

from bb1.support.errors import InputError, MismatchError, unknown
from bb1.support.version import VERSION

# Each is the function `command` of the module of that name, in the order of --help.
_COMMANDS = (
    *("solve", "profile", "vectors", "check", "sim", "init", "export"),
    *("ber", "nodes", "explore", "size", "synth", "codebook", "doctor"),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in _COMMANDS:
            raise unknown("command", cmd_name, _COMMANDS)
        return importlib.import_module(f"bb1.cli.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(VERSION)
def _bb1() -> None:
    """Golden model and verification kit for the BB-1 1-bit MU-MIMO precoder.

    Exit status: 0 passed, 1 a mismatch, 2 bad input or a missing tool.
    """


class _Stderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        with tqdm.external_write_mode(file=sys.stderr):  # above a progress bar, not into it
            click.echo(prefix + record.getMessage(), err=True)


def _pointing_at_setting(error: click.ClickException) -> click.ClickException:
    """Some commands take --antennas and the like, where others have only the profile's setting."""
    if isinstance(error, click.NoSuchOption) and error.ctx:
        from bb1.spec.profile import SETTINGS

        key = error.option_name.lstrip("-").replace("-", "_")
        if key in SETTINGS and any("--set" in option.opts for option in error.ctx.command.params):
            hint = f"It is a setting of the profile: give --set {key}=VALUE."
            return click.UsageError(f"{error.message} {hint}", error.ctx)
    return error


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    log, handler = logging.getLogger("bb1"), _Stderr()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        return _bb1.main(arguments, prog_name="bb1", standalone_mode=False) or 0
    except click.ClickException as error:
        _pointing_at_setting(error).show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 130)
    except MismatchError as error:
        click.echo(f"FAIL: {error}")
        return 1
    except InputError as error:
        return _fail(f"error: {error}", 2)
    except OSError as error:
        where = f": {error.filename}" if error.filename and error.errno != errno.ENOSPC else ""
        return _fail(f"error: {error.strerror or error}{where}", 2)
    except MemoryError:
        return _fail("error: out of memory", 2)
    finally:
        log.removeHandler(handler)


def _fail(message: str, status: int) -> int:
    click.echo(message, err=True)
    return status


def _interrupt(signal_number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def main() -> NoReturn:
    # A CI job is cancelled with SIGTERM, and needs the same clean-up as Ctrl-C.
    signal.signal(signal.SIGTERM, _interrupt)
    # Importing numba makes many lasting objects, which the collector would walk again and again.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    if status == 130:
        # Clean-up is done; do not wait for a thread that is still compiling.
        sys.stdout.flush()
        os._exit(status)
    sys.exit(status)
