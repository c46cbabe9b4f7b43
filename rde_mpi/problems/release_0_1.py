"""The functions of CEC2014, 2020 and 2022 as release 0.1.0 took them from minionpy."""

from dataclasses import dataclass
from typing import Any

from cython_core.function import BatchFunction
from rde_mpi.problems.describing import Problem
from rde_mpi.problems.suites import Landscape, import_extra
from rde_mpi.store import MINIONPY


@dataclass(frozen=True)
class MinionpyProblem(Problem):
    """For the series that it began, since their last bits differ from those of our own."""

    def identity(self) -> dict[str, Any]:
        return {"evaluator": MINIONPY}

    def build(self) -> Landscape:
        needer = f"runs on {self.suite} that release 0.1.0 began need"
        minionpy = import_extra("minionpy", "cec", needer)
        theirs = getattr(minionpy, f"{self.suite[:7].upper()}Functions")(self.function, self.dim)
        batch = BatchFunction(lambda points: theirs(points.tolist()), self.dim)
        return Landscape(batch, -100.0, 100.0, float(theirs.f_opt))
