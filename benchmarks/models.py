"""States from real models beside numqi, each with a minute at most."""

from statistics import geometric_mean, median

from . import rivals, workloads
from .common import head, row, side_a_first
from .rivals import Rival

SEEDS = 3


def _gap(answer: list) -> str:
    gap = "none" if answer[2] is None else f"{answer[2]:.0e}"
    return gap if answer[3] == "converged" else f"{gap} ({answer[3]})"


def _worst(answers: list[list]) -> list:
    return max(answers, key=lambda answer: (answer[3] != "converged", answer[2]))


def _workloads(ours: Rival, peer: Rival) -> None:
    head("State", "Rank", "Ours, s", "Gap", "numqi, s", "Above ours")
    ratios = []
    for name, model in workloads.WORKLOADS.items():
        rho, dims, rank = side_a_first(*model)
        answers = [ours(rho, dims, seed=seed) for seed in range(SEEDS)]
        value, seconds = max(one[0] for one in answers), median(one[1] for one in answers)
        other = peer(rho, dims, seed=0, rank=rank, terms=2 * len(rho), starts=3)
        ratios.append(other[1] / seconds)
        theirs = f"{other[1]:.1f}", f"{other[0] - value:.0e}"
        row(name.replace("|", "\\|"), rank, f"{seconds:.2f}", _gap(_worst(answers)), *theirs)
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}×, least {min(ratios):.1f}×.")


def _larger(ours: Rival) -> None:
    head("State", "Rank", "Seconds", "Gap", "Two seeds differ by", "Reduced by")
    for name, model in workloads.LARGER.items():
        rho, dims, rank = side_a_first(*model)
        first, second = answers = [ours(rho, dims, seed=seed) for seed in range(2)]
        cells = f"{(first[1] + second[1]) / 2:.1f}", _gap(_worst(answers))
        difference = f"{abs(first[0] - second[0]):.0e}"
        row(name.replace("|", "\\|"), rank, *cells, difference, first[4].removeprefix("by "))


def main() -> None:
    with rivals.roofwidgets(released=False) as ours:
        with rivals.numqi() as peer:
            _workloads(ours, peer)
        _larger(ours)


if __name__ == "__main__":
    main()
