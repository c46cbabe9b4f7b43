"""Test a baseline against each of its rivals, function by function and across functions."""

from dataclasses import dataclass

from analysis.judge import order
from analysis.load.outcomes import Outcomes
from analysis.load.problems import Problem
from analysis.load.study import Study
from analysis.stats import significance
from analysis.stats.significance import Test
from rde_mpi.errors import InputError

OUTCOMES = ("win", "tie", "loss")


@dataclass(frozen=True)
class Verdict:
    """A test's result, from the baseline's side."""

    test: Test
    p_holm: float | None
    alpha: float

    @property
    def outcome(self) -> str:
        if (self.test.p if self.p_holm is None else self.p_holm) >= self.alpha:
            return "tie"
        return "win" if self.test.effect > 0.5 else "loss"

    @property
    def too_few(self) -> bool:
        """Whether no data of this size could have been significant."""
        return self.test.smallest_p >= self.alpha


@dataclass(frozen=True)
class Duel:
    """The baseline against one rival, on the problems where both have runs."""

    verdicts: dict[Problem, Verdict]
    overall: Verdict | None  # the signed-rank test on the means

    @property
    def tally(self) -> str:
        outcomes = [verdict.outcome for verdict in self.verdicts.values()]
        return "/".join(str(outcomes.count(name)) for name in OUTCOMES) if outcomes else "n/a"


def duels_of(baseline: str, found: Outcomes, *, alpha: float, holm: bool) -> dict[str, Duel]:
    """Test against each rival. With `holm`, a family is one pair's tests on all functions."""
    rivals = dict.fromkeys(label for label, _ in found.of if label != baseline)
    return {rival: _duel(found, baseline, rival, alpha, holm) for rival in rivals}


def _duel(found: Outcomes, baseline: str, rival: str, alpha: float, holm: bool) -> Duel:
    pairs = {
        problem: (ours, theirs)
        for (label, problem), ours in found.of.items()
        if label == baseline
        and (theirs := found.of.get((rival, problem)))
        and ours.results.size
        and theirs.results.size
    }
    if not pairs:
        return Duel({}, None)
    tests = [order.rank_sum(ours, theirs) for ours, theirs in pairs.values()]
    adjusted = significance.holm([test.p for test in tests])
    verdicts = {
        problem: Verdict(test, p_holm if holm else None, alpha)
        for problem, test, p_holm in zip(pairs, tests, adjusted, strict=True)
    }
    across = order.signed_rank(list(pairs.values()))
    return Duel(verdicts, Verdict(across, None, alpha))


def nothing_to_compare(study: Study) -> InputError:
    """Explain why no two algorithms meet on a problem."""
    if absent := dict.fromkeys(g.label for g in study.gaps if g.label not in study.algorithms):
        return InputError(
            f"there is nothing to compare, as the runs of {', '.join(map(repr, absent))} failed or "
            "have not finished; see `python -m rde_mpi status`, or use `summary`"
        )
    if len(study.algorithms) == 1:
        return InputError(
            f"only {study.algorithms[0]!r} has results here; run or import a second algorithm, "
            "or use `summary`"
        )
    places = "; ".join(
        f"{', '.join(map(repr, part.algorithms))} on {setting}"
        for setting, part in study.by_setting().items()
    )
    return InputError(
        f"the algorithms have no runs with the same function, dimension and budget ({places}); "
        "run them with the same --functions, --dim and --max-evals"
    )


def absences(study: Study) -> list[str]:
    """Say which algorithms a setting lacks, since results are compared only within one."""
    return [
        f"No results on {setting} for {', '.join(absent)}: "
        "unlike budgets or dimensions are not compared."
        for setting, part in study.by_setting().items()
        if (absent := [label for label in study.algorithms if label not in part.algorithms])
    ]
