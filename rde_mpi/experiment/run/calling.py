"""Call a user's problem: in the worker itself, or in a process that can be replaced."""

import atexit
import math
import os
import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cython_core.function import checked_values, each_point
from rde_mpi.errors import CommandFailed, JobFailed
from rde_mpi.experiment.data import Data
from rde_mpi.experiment.run.clock import cpu_seconds
from rde_mpi.parallel import STOP_SIGNALS, ProcessDied, Worker, end_workers, slate
from rde_mpi.problems import Floats, Simulation, UserProblem, attributes_of, one_number
from rde_mpi.usercode import Files, delivered, seed_generators

# Values, or rows of f, g and h; and the number of g.
Part = tuple[Any, int]
_SECONDS_FOR_A_PART = 0.05


class Policy(NamedTuple):
    """What a job does about failures."""

    continues: bool = False
    timeout: float | None = None  # of one evaluation


class EvaluationFailed(Exception):
    pass


class Caller:
    """For one run. A call evaluates the first of some points: one at least, and more if quick."""

    def __init__(self, problem: UserProblem) -> None:
        self._function, self._vectorized = problem.code.for_new_run(), problem.vectorized
        self._simulation = None
        if not problem.declared.is_plain:
            constraints = attributes_of(self._function).get("constraints")
            self._simulation = Simulation(
                self._function, constraints, problem.dim, self._vectorized
            )
        self._counts = memoryview(slate.own_slate()).cast("d")
        self._point = self._counts[slate.POINT : slate.POINT + problem.dim]
        self._counts[slate.DIM] = problem.dim

    @property
    def last_point(self) -> list[float]:
        return self._point.tolist()  # type: ignore[return-value]

    def __call__(self, points: Floats) -> Part:
        counts, simulation = self._counts, self._simulation
        counts[slate.BEGUN] += 1
        counts[slate.IN_FLIGHT] = len(points) if self._vectorized else 1
        try:
            if self._vectorized:
                self._point[:] = points[0, : len(self._point)].data
                if simulation:
                    return simulation(points)
                return checked_values(self._function(points.copy()), len(points)), 0
            if simulation:
                raws = each_point(
                    simulation.of_point, list, points, self._point, _SECONDS_FOR_A_PART
                )
                return simulation.rows_of(raws)
            return each_point(
                self._function, one_number, points, self._point, _SECONDS_FOR_A_PART
            ), 0
        finally:
            counts[slate.IN_FLIGHT] = 0


class RemoteCaller:
    """Like `Caller`, but raises `EvaluationFailed` for an exception, a crash or a hang.

    Its process is a new interpreter that loads the problem anew. A fork would share a simulator
    that was started at import, whose late answer would then be taken for that of the next point.
    """

    def __init__(
        self,
        problem: UserProblem,
        policy: Policy,
        seeds: np.random.SeedSequence,
        data: Data | None,
        folder: Path | None,
    ) -> None:
        problem.code.prepare()
        self.seen = Files()
        self.cpu_seconds = 0.0  # that this process does not count
        self._problem, self._seeds, self._timeout = problem, seeds, policy.timeout or math.inf
        self._settings = data, Path.cwd(), folder or Path.cwd()
        self._begin()

    def __call__(self, points: Floats) -> Part:
        if not _evaluators:
            self._begin()
        points = points if self._problem.vectorized else points[:1]
        _evaluators[0].submit(_evaluate, points)
        try:
            part, seen, spent = _evaluators[0].receive(self._timeout * len(points))
        except TimeoutError:
            self._end()
            raise EvaluationFailed(f"it took longer than {self._timeout:g} s") from None
        except ProcessDied as death:
            if death.signal_number in (*STOP_SIGNALS, signal.SIGKILL):
                time.sleep(1)  # for a signal that is meant for the whole job to arrive here too
            self._end()
            raise EvaluationFailed(str(death)) from None
        except CommandFailed as error:
            raise EvaluationFailed(str(error)) from None
        self.seen.add(seen)
        self.cpu_seconds += spent
        return part

    def review(self) -> list[str]:
        return _evaluators[0].call(self._problem.code.review) if _evaluators else []

    def _begin(self) -> None:
        if not _evaluators:
            is_passed = not self._problem.code.reference
            _evaluators.append(delivered().hire() if is_passed else Worker().admit_foreign_code())
            atexit.unregister(_end_evaluator)
            atexit.register(_end_evaluator)
        try:
            _evaluators[0].call(_begin_run, self._problem, self._seeds.spawn(1)[0], *self._settings)
        except CommandFailed as error:
            self._end()
            raise JobFailed(f"cannot load {self._problem.code.name} anew: {error}") from None

    def _end(self) -> None:
        before = cpu_seconds()
        _end_evaluator()
        self.cpu_seconds -= cpu_seconds() - before  # all of its time, which is counted already


_evaluators: list[Worker] = []  # a worker's one, which serves run after run


def _end_evaluator() -> None:
    end_workers(_evaluators, are_idle=False)
    _evaluators.clear()


_call: Callable[[Floats], Part]  # in an evaluator
_seen: Files


def _begin_run(
    problem: UserProblem, seeds: np.random.SeedSequence, data: Data | None, home: Path, folder: Path
) -> None:
    global _call, _seen
    os.chdir(home)
    _call, _seen = Caller(problem), Files()
    if data:
        data.check_imports(problem.code)
        _call, _seen = data.watched(problem.code, _call)
    seed_generators(seeds, problem.code.generators())
    os.chdir(folder)


def _evaluate(points: Floats) -> tuple[Part, Files, float]:
    before = cpu_seconds()
    part = _call(points)
    return part, _seen.take(), cpu_seconds() - before
