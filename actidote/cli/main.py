"""Finds the subcommand, and imports only that one: `analyze` must not wait for Django."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ingestion.readers.errors import BadInput

COMMANDS = {
    "demo": "serve simulated people, with their sign-ins",
    "serve": "migrate, then serve",
    "adduser": "add a person and print a link to set their password",
    "token": "print a new upload or read token",
    "inspect": "say what a recording holds",
    "analyze": "turn recordings into days, with no database",
    "train": "cross-validate a model on a table of features",
    "agreement": "compare estimates with a criterion",
    "backup": "write the database, samples and models to one archive",
    "restore": "fill an empty installation from a backup",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Each subcommand's module has `add_arguments(parser)` and `run(args)`, which raises `BadInput` for status 2."""
    argv = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal that lacks ² or a name's letters still gets the rest.
    parser = Parser(prog="actidote", description="Activity, pushes and energy estimates for manual wheelchair users.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if argv and argv[0] == name:
            module = importlib.import_module(f"actidote.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    try:
        args.run(args)
        sys.stdout.flush()
    except BadInput as error:
        print(f"actidote {args.command}: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 0
