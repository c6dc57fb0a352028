"""The `spacevec` command. Each of its commands is a module with `declare` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence

from spacevec_app import __version__
from spacevec_app.cli import classify, serve, study, tune, watch
from spacevec_app.cli.output import tell
from spacevec_app.runtime.settings import Settings
from spacevec_core import SpacevecError

_COMMANDS = {
    "serve": (serve, "serve the dashboard (the default)"),
    "classify": (classify, "find and name the events in recordings"),
    "study": (study, "say how often sags come at a site, whose they are, and whether equipment would trip"),
    "tune": (tune, "find the threshold that keeps a budget of false alarms at a site"),
    "watch": (watch, "run a tuned detector on a file, or on rows as they arrive"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spacevec", description="Three-phase power quality by the space-vector method."
    )
    parser.add_argument("--version", action="version", version=f"spacevec {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (module, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose)
        module.declare(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0, or 1 if any recording failed, or 2 for a wrong command or one that has no answer."""
    words = list(sys.argv[1:] if argv is None else argv)
    # With no command, `spacevec` and `spacevec --port 80` both serve the dashboard.
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    arguments = _parser().parse_args(words)
    try:
        return int(arguments.run(arguments, Settings.from_environment()))
    except SpacevecError as error:
        tell(str(error))
        return 2
    except BrokenPipeError:
        # Python flushes the output as it exits, and would report the closed pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130  # The shell's status for Ctrl-C.
