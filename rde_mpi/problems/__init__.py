"""What algorithms are run on, and by whose rules."""

from rde_mpi.problems.callables import Floats, one_number, parse_bounds, point_by_point
from rde_mpi.problems.checkpoints import every_thousandth, fourteen_shares, sixteen_powers
from rde_mpi.problems.conventions import (
    ERROR_FLOOR,
    TARGETS,
    below_optimum_warning,
    official_number,
    paper_number,
)
from rde_mpi.problems.describing import Problem, UserProblem, suite_problems, user_problems
from rde_mpi.problems.release_0_1 import MinionpyProblem
from rde_mpi.problems.suites import ALIASES, DEFAULT_RUNS, SUITES, Landscape, Suite, find_suite

__all__ = [
    "ALIASES",
    "DEFAULT_RUNS",
    "ERROR_FLOOR",
    "SUITES",
    "TARGETS",
    "Floats",
    "Landscape",
    "MinionpyProblem",
    "Problem",
    "Suite",
    "UserProblem",
    "below_optimum_warning",
    "every_thousandth",
    "find_suite",
    "fourteen_shares",
    "official_number",
    "one_number",
    "paper_number",
    "parse_bounds",
    "point_by_point",
    "sixteen_powers",
    "suite_problems",
    "user_problems",
]
