"""Warn of runs that cannot be trusted as soon as they end, and mark them in the job's table."""

from collections import defaultdict

from rde_mpi.experiment.job import Job
from rde_mpi.parallel import Finished
from rde_mpi.store import Caution, Plan, cautions_from


class Oddities:
    def __init__(self, job: Job, stored: list[Finished]) -> None:
        self._job = job
        self._first_with = {(run.task.pairing, run.digest): run for run in stored if run.digest}
        self._said: set[object] = set()

    def among(self, finished: list[Finished]) -> list[str]:
        """Return the warnings that are new: each kind is said once for each algorithm."""
        messages: dict[object, str] = {}
        for run in finished:
            messages = self._about(run) | messages
        new = [message for topic, message in messages.items() if topic not in self._said]
        self._said.update(messages)
        return new

    def _about(self, run: Finished) -> dict[object, str]:
        plan = self._job.pairings[run.task.pairing].plan
        messages: dict[object, str] = {warning: warning for warning in run.warnings}
        if run.underspent is not None:
            share = f"{100 * run.underspent:.2g}%" if run.underspent >= 1e-4 else "under 0.01%"
            messages[Caution.UNDERSPENT, plan.algorithm] = (
                f"warning: run {run.task.run} of {plan.title} spent only {share} of its budget; "
                "for a fair comparison, go on or restart until the budget ends the run"
            )
        key = run.task.pairing, run.digest
        if plan.source_hash and (twin := self._first_with.setdefault(key, run)) is not run:
            first, second = sorted([twin.task.run, run.task.run])
            messages[Caution.IDENTICAL, plan.algorithm] = (
                f"warning: runs {first} and {second} of {plan.title} are identical though their "
                "seeds differ; draw from the run's rng or seed, and set no seed of your own"
            )
        return messages


def without_effect(job: Job, finished: list[Finished]) -> list[str]:
    """Warn of labels whose parameters differ and whose runs do not, as after a misspelt option."""
    outcomes: defaultdict[str, dict[object, str]] = defaultdict(dict)
    plans = {}
    for run in finished:
        plan = job.pairings[run.task.pairing].plan
        plans[plan.algorithm] = plan
        outcomes[plan.algorithm][plan.key[1:], run.task.run] = run.digest
    twins: defaultdict[object, list[Plan]] = defaultdict(list)
    for label, own in outcomes.items():
        if all(own.values()):
            twins[plans[label].algorithm_name, frozenset(own.items())].append(plans[label])
    warnings = []
    for first, *others in twins.values():
        for other in others:
            keys = first.params | other.params
            if unlike := [k for k in keys if first.params.get(k) != other.params.get(k)]:
                warnings.append(
                    f"warning: all runs of {first.algorithm} and {other.algorithm} are identical, "
                    f"so {', '.join(unlike)} had no effect; check the name, and that it is used"
                )
                break
    return warnings


def marks(plan: Plan, runs: list[Finished]) -> str:
    found = cautions_from(
        (run.digest for run in runs if plan.source_hash),
        left_box=any(run.left_box for run in runs),
        underspent=any(run.underspent is not None for run in runs),
    )
    return "".join(caution.mark for caution in Caution if caution in found)
