"""One run's evaluations of a user's problem: fed back, made, written down, or counted as failed."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from cython_core.calls import Shortcut, has_nan
from rde_mpi.errors import InputError, JobFailed, explain, problem_failure
from rde_mpi.experiment.run.calling import Caller, EvaluationFailed, Part, Policy, RemoteCaller
from rde_mpi.experiment.run.journaling import QUICK_SECONDS, Diverged, Journaling
from rde_mpi.parallel import slate
from rde_mpi.problems import Floats, UserProblem
from rde_mpi.store import Evaluated, marks_of

_Numbers = tuple[Any, int]  # values or rows, and the number of g
_N_FAILURES_KEPT, _LONGEST_CAUSE = 5, 2000
_N_HOPELESS = 30  # first evaluations that all fail
known_to_work: set[str] = set()  # the problems that have given this worker or a stored run a value


class Evaluations:
    """`function` maps a batch to values; with declarations, to rows and their number of g."""

    def __init__(
        self,
        problem: UserProblem,
        caller: Caller | RemoteCaller,
        call: Callable[[Floats], Part],  # the caller, or what leads to it
        policy: Policy,
        journaling: Journaling | None,
    ) -> None:
        self._problem, self._caller, self._call = problem, caller, call
        self._policy, self._journaling = policy, journaling
        self._is_plain = problem.declared.is_plain
        self.n_failed = 0
        self.failures: list[dict[str, Any]] = []
        self.function = Shortcut(call, self._evaluate, QUICK_SECONDS)
        self._layout: tuple[int, int] | None = None  # the width of a row, and its number of g
        self._n_singly = 0  # points of a batch that failed as a whole
        self._fatal: BaseException | None = None  # which an algorithm must not be able to swallow
        self._raised: tuple[BaseException, Floats] | None = None  # by the problem, at these points

    def _evaluate(self, points: Floats, outcome: Any, seconds: float) -> Any:
        """`outcome` is that of a call on these points, if one has been made, in `seconds`."""
        if self._fatal:
            raise self._fatal
        self.function.is_open = False
        first, parts = self.function.n_asked - len(points), []
        try:
            while len(points):
                parts.append(self._next_part(first, points, outcome, seconds))
                n_done, outcome = len(parts[-1][0]), None
                first, points = first + n_done, points[n_done:]
            joined = self._joined(parts)
        except (Diverged, JobFailed, InputError) as error:
            self._fatal = error
            raise
        if self._is_plain and isinstance(self._caller, Caller):
            self.function.is_open = not (self._journaling and self._journaling.next)
        return joined

    def check(self, error: BaseException | None = None) -> None:
        """As a run ends, with `error` or without: raise what the problem is to blame for."""
        if self._fatal:
            raise self._fatal
        if error is None and self._policy.continues:
            self._check_hope(at_least=1)
        causes = error, getattr(error, "__cause__", None), getattr(error, "__context__", None)
        if self._raised and any(self._raised[0] is each for each in causes):
            raised, points = self._raised
            raise JobFailed(problem_failure(explain(raised), self._culprit(points)))

    def _next_part(self, first: int, points: Floats, outcome: Any, seconds: float) -> _Numbers:
        journaling = self._journaling
        if journaling and journaling.next:
            if entry := journaling.recall(first, points):
                self._count_failures(first, points, entry.numbers, entry.cause)
                return entry.numbers, entry.n_inequalities
            points = points[: journaling.next.first - first] if journaling.next else points
        if self._n_singly:
            points, self._n_singly = points[:1], self._n_singly - 1
        started, cause = time.perf_counter() - (0.0 if outcome is None else seconds), ""
        try:
            if isinstance(outcome, BaseException):
                raise outcome
            outcome = self._call(points) if outcome is None else outcome
        except EvaluationFailed as failure:
            outcome, cause = self._after_failure(points, str(failure))
        except (InputError, JobFailed):
            raise
        except (Exception, SystemExit) as error:
            if isinstance(self._caller, Caller) and not self._problem.vectorized:
                points = np.array([self._caller.calls.last_point])
            self._raised = error, points  # the algorithm may catch it
            raise
        seconds = time.perf_counter() - started
        numbers, n_inequalities = outcome if isinstance(outcome, tuple) else (outcome, 0)
        if has_nan(numbers):
            self._count_failures(first, points, _as_rows(numbers), cause)
        if journaling and seconds >= len(numbers) * QUICK_SECONDS:
            marks, elsewhere = marks_of(points[: len(numbers)]), self.cpu_seconds_elsewhere
            entry = Evaluated(first, marks, _as_rows(numbers), n_inequalities, cause, 0, elsewhere)
            journaling.add(entry, seconds)
        return numbers, n_inequalities

    def _after_failure(self, points: Floats, cause: str) -> tuple[Part, str]:
        is_batch = self._problem.vectorized and len(points) > 1
        if not self._policy.continues:
            where = slate.describe_points(points[0].tolist(), len(points) if is_batch else 1)
            raise JobFailed(problem_failure(cause, where))
        if is_batch:
            self._n_singly = len(points) - 1
            try:
                return self._call(points[:1]), ""
            except EvaluationFailed as failure:
                cause = str(failure)
        return (np.full((1, 1), math.nan), 0), cause[:_LONGEST_CAUSE]

    def _count_failures(self, first: int, points: Floats, rows: Floats, cause: str) -> None:
        for i in np.flatnonzero(np.isnan(rows).any(axis=1)).tolist():
            self.n_failed += 1
            if len(self.failures) < _N_FAILURES_KEPT:
                failure = {"evaluation": first + i + 1, "x": points[i].tolist()}
                self.failures.append(failure | {"cause": cause or "it returned NaN"})
        if self._policy.continues:
            self._check_hope(at_least=_N_HOPELESS, n_done=first + len(rows))

    def _check_hope(self, *, at_least: int, n_done: int | None = None) -> None:
        n_done = self.function.n_asked if n_done is None else n_done
        if self.n_failed < n_done:
            known_to_work.add(self._problem.suite)
        elif n_done >= at_least and self._problem.suite not in known_to_work:
            if self._journaling:
                self._journaling.discard()  # or it would stand after the cause is mended
            raise JobFailed(
                f"{self._problem.suite} failed on all of its first {n_done} evaluations, as at "
                f"x = {self.failures[0]['x']}: {self.failures[0]['cause']}\nMend that, or narrow "
                "the bounds to where it works."
            )

    def _joined(self, parts: list[_Numbers]) -> Any:
        if self._is_plain:
            return np.concatenate([np.ravel(numbers) for numbers, _ in parts])
        for rows, n_inequalities in parts:
            layout = rows.shape[1], n_inequalities
            if rows.shape[1] > 1 or not has_nan(rows):  # which a failure's row has
                if self._layout not in (None, layout):
                    raise InputError(
                        "the number of constraints changed; return as many for every point, "
                        "with NaN for any that cannot be worked out"
                    )
                self._layout = layout
        width, n_inequalities = self._layout or (1, 0)
        widened = [np.broadcast_to(rows, (len(rows), width)) for rows, _ in parts]
        return np.concatenate(widened), n_inequalities

    def _culprit(self, points: Floats) -> str:
        """Find the point of a batch that makes the problem raise."""
        for i in range(len(points) if len(points) > 1 else 0):
            try:
                self._call(points[i : i + 1])
            except (Exception, SystemExit):
                return slate.describe_points(points[i].tolist(), 1)
        return slate.describe_points(points[0].tolist(), len(points))

    @property
    def cpu_seconds_elsewhere(self) -> float:
        return self._caller.cpu_seconds if isinstance(self._caller, RemoteCaller) else 0.0


def _as_rows(numbers: Any) -> Floats:
    return np.asarray(numbers).reshape(len(numbers), -1)
