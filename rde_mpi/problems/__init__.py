"""What algorithms are run on, and by whose rules."""

from rde_mpi.problems.callables import Floats, one_number, parse_bounds, point_by_point
from rde_mpi.problems.checkpoints import every_thousandth, fourteen_shares, sixteen_powers
from rde_mpi.problems.constraints import has_constraints, is_returned
from rde_mpi.problems.conventions import (
    ERROR_FLOOR,
    TARGETS,
    below_optimum_warning,
    official_number,
    paper_number,
)
from rde_mpi.problems.declaration import DEFAULT_TOLERANCE, Declaration, attributes_of, declare
from rde_mpi.problems.describing import Problem, function_numbers, known_suite, suite_problems
from rde_mpi.problems.own import UserProblem, user_problems
from rde_mpi.problems.release_0_1 import MinionpyProblem
from rde_mpi.problems.simulation import CountChanged, Raw, Simulation
from rde_mpi.problems.suites import (
    ALIASES,
    DEFAULT_RUNS,
    SUITES,
    Landscape,
    Suite,
    beats_best_known,
    error_floor,
    find_suite,
    suite_of,
)

__all__ = [
    "ALIASES",
    "DEFAULT_RUNS",
    "DEFAULT_TOLERANCE",
    "ERROR_FLOOR",
    "SUITES",
    "TARGETS",
    "CountChanged",
    "Declaration",
    "Floats",
    "Landscape",
    "MinionpyProblem",
    "Problem",
    "Raw",
    "Simulation",
    "Suite",
    "UserProblem",
    "attributes_of",
    "beats_best_known",
    "below_optimum_warning",
    "declare",
    "error_floor",
    "every_thousandth",
    "find_suite",
    "fourteen_shares",
    "function_numbers",
    "has_constraints",
    "is_returned",
    "known_suite",
    "official_number",
    "one_number",
    "paper_number",
    "parse_bounds",
    "point_by_point",
    "sixteen_powers",
    "suite_of",
    "suite_problems",
    "user_problems",
]
