"""Compiled numerics: the test problems and the optimizers. Writes no files, knows no MPI."""

from cython_core._simd import instruction_set
from cython_core.designs.problem import engineering
from cython_core.objective import BudgetExhausted
from cython_core.suites.cec2014 import cec2014
from cython_core.suites.cec2017 import cec2017
from cython_core.suites.cec2020 import cec2020
from cython_core.suites.cec2022 import cec2022

__all__ = [
    "BudgetExhausted",
    "cec2014",
    "cec2017",
    "cec2020",
    "cec2022",
    "engineering",
    "instruction_set",
]
