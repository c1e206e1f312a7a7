"""The command's options."""

import argparse
import math
import re
from pathlib import Path
from typing import NoReturn

from ..measures import MEASURES
from ..solver.settings import METHODS

BASES = {"ebits": 2.0, "nats": math.e}
READING_OPTIONS = ("dims", "part", "keep", "repair", "variable", "imaginary", "index")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {' '.join(message.split())} (see --help)\n")


def with_flags(message: str) -> str:
    """A message of the library's, with the command's options in place of its keywords."""
    message = re.sub(r"\bdims=\[([\d, ]+)\]", lambda m: "--dims " + m[1].replace(",", ""), message)
    message = re.sub(r'\brepair="(\w+)"', r"--repair \1", message)
    message = re.sub(r"\b(variable|imaginary|index|keep|part)=(?=[.,]| or )", r"--\1", message)
    return re.sub(r"\b(variable|index)=", r"--\1 ", message)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="roofwidgets", description="Compute and explore the entanglement of mixed states."
    )
    commands = parser.add_subparsers(dest="command", title="commands")

    def add_command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    lab = add_command("lab", "Copy the lessons to a folder and open them in JupyterLab.")
    lab.add_argument(
        "lesson",
        nargs="?",
        default="0",
        help="its number or a word of its name; default: the index",
    )
    lab.add_argument(
        "--folder",
        type=Path,
        default=Path("roofwidgets-lessons"),
        help="where your copies live, which are never overwritten; default: %(default)s",
    )
    _add_server_options(lab)

    app = add_command("app", "Open the Explorer as a web page.")
    app.add_argument("file", nargs="?", metavar="FILE", help="a state, or counts, to start from")
    _add_state_options(app)
    _add_server_options(app)
    access = app.add_argument_group("access")
    access.add_argument(
        "--without-token", action="store_true", help="let in every user of this machine"
    )
    access.add_argument(
        "--allow-host",
        action="append",
        default=[],
        type=_host,
        metavar="NAME",
        help="also answer to this host name, as behind a proxy; may be repeated",
    )

    solve = add_command("solve", "Find the entanglement, or another roof, of a state in a file.")
    solve.add_argument("file", metavar="FILE", help="a state, or counts; - reads a pipe")
    _add_state_options(solve)
    _add_solve_options(solve)

    answers = add_command("answers", "Print students' answer sheets as one CSV table.")
    answers.add_argument("files", nargs="+", metavar="FILE", help="a sheet that was handed in")
    return parser


def _add_server_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("server")
    group.add_argument("--port", type=_port, help="on 127.0.0.1; default: the first that is free")
    group.add_argument("--no-browser", action="store_true", help="only print the address")


def _add_state_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("state")
    group.add_argument(
        "--dims",
        nargs="+",
        type=_numbers,
        metavar="D",
        help="the subsystems' dimensions, as in 2 3, or side A's alone",
    )
    group.add_argument(
        "--part", nargs="+", type=_numbers, metavar="N", help="the subsystems on side A; default: 0"
    )
    group.add_argument(
        "--keep", nargs="+", type=_numbers, metavar="N", help="trace out all other subsystems"
    )
    group.add_argument("--repair", choices=("nearest", "clip"), help="mend negative eigenvalues")
    group.add_argument(
        "--variable", metavar="NAME", help="the array or sheet, if there are several"
    )
    group.add_argument("--imaginary", metavar="FILE", help="a second file with the imaginary part")
    group.add_argument("--index", type=int, metavar="N", help="one state of a stack, from 0")
    group.add_argument(
        "--measure",
        choices=list(MEASURES),
        default="formation",
        metavar="NAME",
        help="%(choices)s; default: %(default)s",
    )
    group.add_argument("--unit", choices=list(BASES), default="ebits", help="default: %(default)s")


def _add_solve_options(parser: argparse.ArgumentParser) -> None:
    search = parser.add_argument_group("search")
    search.add_argument("--renyi", type=float, metavar="ALPHA", help="use this Rényi entropy")
    search.add_argument(
        "--method", choices=METHODS, default=METHODS[0], help="default: %(default)s"
    )
    search.add_argument(
        "--draft", action="store_true", help="only three decimals, unchecked, and much quicker"
    )
    search.add_argument("-k", type=int, help="the number of members; default: as many as needed")
    search.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    search.add_argument(
        "--max-time", type=float, metavar="SECONDS", help="then give the best so far"
    )
    search.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="workers; -1 for all cores"
    )
    proof = parser.add_argument_group("proof")
    proof.add_argument(
        "--certify", action="store_true", help="prove a lower bound that meets the value"
    )
    proof.add_argument(
        "--width", type=float, help="how far apart the proven bounds may be; default: 1e-4"
    )
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    output.add_argument("--save", type=Path, metavar="PATH", help="write a file for load_result")


def _numbers(text: str) -> list[int]:
    """One number, or several as in 2,3 or 2x3."""
    pieces = text.strip("[]() ").replace("x", " ").replace("×", " ").replace(",", " ").split()
    if not pieces or not all(map(str.isdecimal, pieces)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number; FILE goes first")
    return [int(piece) for piece in pieces]


def _host(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+|\[[\da-f:]+\]", text.lower()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a bare host name, as in example.org")
    return text.lower()


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)
