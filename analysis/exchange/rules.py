"""What each CEC competition asks of a submission. `import` recognises files by the same rules."""

from collections.abc import Callable
from typing import NamedTuple

from rde_mpi.problems import ALIASES, ERROR_FLOOR, SUITES, Suite, every_thousandth


class Rules(NamedTuple):
    suite: Suite  # with the functions, the budget and the number of runs
    dims: tuple[int, ...]
    checkpoints: Callable[[int, int], list[int]]  # from dim and budget
    file_name: str = "{name}_{number}_{dim}.txt"
    numbering: str = "cec2017"
    solved: float = 0.0  # what is written for an error below the floor
    starts_with_population: bool = False  # the first row is the best of the initial population
    ends_with_feterm: bool = False
    seed_file: str = ""  # the organisers' list, from which each run is to take its seed


def _own(name: str, dims: tuple[int, ...]) -> Rules:
    return Rules(SUITES[name], dims, SUITES[name].checkpoints)


_SINCE_2024 = Rules(
    ALIASES["cec2024"],
    (30,),
    every_thousandth,
    "{name}_F{number}_Min_EV.mat",
    "cec2024",
    starts_with_population=True,
)
RULES = {
    "cec2014": _own("cec2014", (10, 30, 50, 100)),
    "cec2017": _own("cec2017", (10, 30, 50, 100)),
    "cec2020": _own("cec2020", (5, 10, 15, 20)),
    "cec2022": _own("cec2022", (10, 20))._replace(
        solved=ERROR_FLOOR, ends_with_feterm=True, seed_file="Rand_Seeds.txt"
    ),
    "cec2024": _SINCE_2024,
    "cec2025": _SINCE_2024,
    "cec2026": _SINCE_2024._replace(file_name="{name}_CEC26_SOP_F{number}.txt"),
}


def competition_of(suite: str | None) -> str | None:
    """Return the competition that a stored suite was made for. CEC2020 had two releases."""
    return (
        suite.removesuffix("-2019") if suite and suite in SUITES and SUITES[suite].optima else None
    )
