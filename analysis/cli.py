"""The command line: `python -m analysis COMMAND`, or `rde-analysis COMMAND`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rde_mpi import __version__
from rde_mpi.console import Parser, say
from rde_mpi.errors import DamagedFile, InputError, JobFailed

# Each module has `add_arguments(parser)` and `run(args)`, and is imported only when it is used.
_COMMANDS = {
    "summary": ("commands.summary", "mean, SD, median, best and worst error per function"),
    "compare": (
        "commands.compare",
        "rank-sum tests against a baseline, with wins, ties and losses",
    ),
    "rank": ("commands.rank", "Friedman mean ranks and the CEC2024 and CEC2026 scores"),
    "timing": ("commands.timing", "time per function and per rank, and parallel efficiency"),
    "complexity": ("commands.complexity", "measure the CEC algorithm complexity on this machine"),
    "reproduce": ("commands.reproduce", "stored runs beside the published figures"),
    "report": ("reporting.command", "one HTML page, and its figures as PDF and PNG"),
    "export": ("exporting.command", "write submission files, a CSV of runs or IOHprofiler data"),
    "import": ("importing.command", "store results that others published"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the table.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser(arguments).parse_args(arguments or ["--help"])
        args.run_command(args)
        sys.stdout.flush()
    except DamagedFile as error:
        say(f"error: {error}; move it away, or rerun its job with --verify to redo it")
        return 2
    except InputError as error:
        say(f"error: {error}")
        return 2
    except JobFailed as error:
        say(f"error: {error}")
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep Python's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    return 0


def _parser(arguments: list[str]) -> argparse.ArgumentParser:
    parser = Parser(
        prog="python -m analysis", description="Tables, figures and a report from stored runs."
    )
    parser.add_argument("--version", action="version", version=f"rde-mpi {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (home, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{name}: {purpose}.")
        if arguments[:1] == [name]:
            module = import_module(f"analysis.{home}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    return parser
