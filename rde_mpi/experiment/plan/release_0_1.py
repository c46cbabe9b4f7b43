"""Go on with the runs that release 0.1.0 began, on the very functions that it took from minionpy.

Its `cec2020` was the organisers' first release, which is now called `cec2020-2019`.
"""

from rde_mpi.errors import InputError
from rde_mpi.experiment.job import Pairing
from rde_mpi.experiment.request import Request
from rde_mpi.problems import MinionpyProblem, Problem
from rde_mpi.store import Plan, algorithm_folder, scan

_FIRST_NAMES = {
    "cec2014": "cec2014", "cec2020": "cec2020", "cec2020-2019": "cec2020", "cec2022": "cec2022",
}  # fmt: skip


def as_begun(request: Request, label: str, problems: list[Problem]) -> list[Problem]:
    """Return the problems in the form on which the label's stored runs were made."""
    asked = problems[0].suite
    if asked not in _FIRST_NAMES or label in (request.redo or ()):
        return problems
    folders = algorithm_folder(request.out, label).glob(f"{_FIRST_NAMES[asked]}-d*")
    records = list(scan([path for path in folders if path.is_dir()], lambda *_: None))
    runs = [record for record in records if not isinstance(record, Plan)]
    old = next((record for record in runs or records if record.evaluator), None)
    if old is None:
        return problems
    if not all(run.evaluator for run in runs):
        raise InputError(
            f"{request.out} holds {label!r} on {asked} from both release 0.1.0 and a later one, "
            f"whose functions differ; add --redo {label}, or use another label or --out"
        )
    begun: list[Problem] = [
        MinionpyProblem(old.suite, problem.function, problem.instance, problem.dim)
        for problem in problems
    ]
    begun[0].build()  # names a missing extra before the job starts
    return begun


def check_one_form(request: Request, pairings: list[Pairing]) -> None:
    labels = {plan.suite: plan.algorithm for _, _, plan in pairings}
    if labels.keys() >= {"cec2020", "cec2020-2019"}:
        raise InputError(
            f"{request.out} holds {labels['cec2020-2019']!r} on the first release of CEC2020, "
            f"and {labels['cec2020']!r} would run on the final one, where F4 and F6 differ; give "
            "--suite cec2020-2019 for the first, or another --out for the final one"
        )


def notes_on_forms(pairings: list[Pairing]) -> list[str]:
    old = {plan.algorithm: plan.suite for _, _, plan in pairings if plan.evaluator}
    if not old:
        return []
    form, gain = "", "our own, faster functions"
    if "cec2020-2019" in old.values():
        form = " on the first release of CEC2020 (cec2020-2019, where x = 0 solves F4)"
        gain = "the final release"
    return [
        f"note: release 0.1.0 began {', '.join(old)}{form} with minionpy, and this job goes on "
        f"alike; for {gain}, use another --out"
    ]
