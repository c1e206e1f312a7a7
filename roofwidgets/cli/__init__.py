"""The `roofwidgets` command: lab, app, solve and answers."""

import os
import re
import sys
from collections.abc import Sequence

from .arguments import build_parser, with_flags
from .terminal import spell_out_missing_symbols

__all__ = ["main"]

_FAILED, _INTERRUPTED = 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    spell_out_missing_symbols()
    parser = build_parser()
    options = parser.parse_args(argv)
    if options.command is None:
        parser.print_help()
        return 0
    # Imported only now, so that --help and a mistyped option answer at once.
    from . import collecting, servers, solving

    run = {
        "lab": servers.run_lab,
        "app": servers.run_app,
        "solve": solving.run_solve,
        "answers": collecting.run_answers,
    }
    try:
        run[options.command](options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as `head` does; Python must not try to write again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (ValueError, OSError, MemoryError) as error:
        print(f"roofwidgets: error: {_for_the_shell(error)}", file=sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _for_the_shell(error: Exception) -> str:
    """A message on one line, with options where the library speaks of keywords."""
    message = " ".join((str(error) or type(error).__name__).split())
    message = re.sub(r"^Settings\((\w+)=(\S+)\)", lambda m: _option(m[1], m[2]), message)
    return with_flags(message)


def _option(name: str, value: str) -> str:
    return f"{'-' if len(name) == 1 else '--'}{name.replace('_', '-')} {value}"
