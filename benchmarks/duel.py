"""Play `rde-split` against `rde26`, and then without each of its parts. Prints Markdown.

The runs are those that the harness does with the same seed, but nothing is stored.
"""

import functools
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from common import announce, seed_and_workers

from analysis.stats.descriptive import denoise
from analysis.stats.scores import share
from analysis.stats.significance import rank_sum
from cython_core.split import schedule
from rde_mpi.algorithms import parse_entry
from rde_mpi.experiment import ReadyRun, carry_out, describe_series
from rde_mpi.problems import ERROR_FLOOR, Problem, suite_problems
from rde_mpi.store import Floats

CHALLENGER, CHAMPION = "rde-split", "rde26"


class Setting(NamedTuple):
    suite: str
    dim: int
    runs: int = 25  # on each instance
    instances: tuple[int, ...] = (1,)
    functions: tuple[int, ...] | None = None  # all

    def __str__(self) -> str:
        return f"{self.suite.upper()}, D = {self.dim}"


MAIN = Setting("cec2017", 30)
SETTINGS = [
    MAIN,
    Setting("cec2017", 10),
    Setting("cec2017", 50, 5),
    Setting("cec2014", 30, 10),
    Setting("cec2022", 10),
    Setting("cec2022", 20, 10),
    Setting("bbob", 10, 2, (1, 2, 3, 4, 5)),
]
PARTS = ("axes", "grouping", "zoom", "cma", "restarts")
COMPOSITIONS = MAIN._replace(functions=(22, 23, 25, 27, 29, 30))  # on which the duel is close


class Outcome(NamedTuple):
    share: float
    unrounded: float
    signs: list[int]  # by function: 1 for a win of the rank-sum test, -1 for a loss


def error_curve(run: ReadyRun) -> Floats:
    errors = run.optimize().checkpoints()[1] - run.landscape.optimum
    return np.where(errors < ERROR_FLOOR, 0, errors)


def error_curves(algorithm: str, n_runs: int, seed: int, problem: Problem) -> Floats:
    entry = parse_entry(algorithm)
    series = describe_series(entry, problem, problem.default_budget, seed)
    return np.array([carry_out(entry, problem, series, k, error_curve) for k in range(n_runs)])


@functools.cache
def all_curves(pool: Executor, algorithm: str, setting: Setting, seed: int) -> Floats:
    """Return (functions, instances, runs, checkpoints)."""
    problems = suite_problems(setting.suite, setting.functions, setting.instances, [setting.dim])
    curves = list(
        pool.map(functools.partial(error_curves, algorithm, setting.runs, seed), problems)
    )
    return np.reshape(curves, (-1, len(setting.instances), *curves[0].shape))


def judge(ours: Floats, theirs: Floats) -> Outcome:
    shares, signs = [], []
    for own, other in zip(ours, theirs, strict=True):
        for pair in zip(own, other, strict=True):
            shares.append([share(*map(denoise, pair)), share(*pair)])
        test = rank_sum(own[..., -1].ravel(), other[..., -1].ravel())
        signs.append(int(np.sign(test.effect - 0.5)) if test.p < 0.05 else 0)
    return Outcome(*np.mean(shares, axis=0), signs)


def print_duels(pool: Executor, seed: int) -> None:
    print("\n| Setting | Share | Unrounded | Wins/ties/losses |\n|---|---|---|---|")
    for setting in SETTINGS:
        outcome = judge(*(all_curves(pool, name, setting, seed) for name in (CHALLENGER, CHAMPION)))
        counts = "/".join(str(outcome.signs.count(sign)) for sign in (1, 0, -1))
        print(
            f"| {setting} | {outcome.share:.1%} | {outcome.unrounded:.1%} | {counts} |", flush=True
        )


def print_ablation(pool: Executor, seed: int) -> None:
    print(f"\n| Without | {MAIN} |\n|---|---|")
    theirs = all_curves(pool, CHAMPION, MAIN, seed)
    for part in (None, *PARTS):
        name = f"{CHALLENGER}:{part}=false" if part else CHALLENGER
        outcome = judge(all_curves(pool, name, MAIN._replace(runs=2), seed), theirs)
        print(f"| {f'`{part}`' if part else 'nothing'} | {outcome.share:.1%} |", flush=True)


def limit_clusters(largest: float) -> None:
    schedule._LARGEST_CLUSTER = largest


def print_cluster_limits(pool: Executor, seed: int, workers: int | None) -> None:
    print("\n| Largest cluster | Share |\n|---|---|")
    theirs = all_curves(pool, CHAMPION, COMPOSITIONS, seed)
    for largest in (0, 0.25, 0.4, 0.5):  # 0 leaves no clusters
        with ProcessPoolExecutor(workers, initializer=limit_clusters, initargs=(largest,)) as own:
            ours = all_curves(own, CHALLENGER, COMPOSITIONS._replace(runs=10), seed)
        print(f"| {largest} | {judge(ours, theirs).share:.1%} |", flush=True)


def main() -> None:
    options = seed_and_workers(__doc__)
    announce(one_core=False)
    with ProcessPoolExecutor(options.workers) as pool:
        print_duels(pool, options.seed)
        print_ablation(pool, options.seed)
        print_cluster_limits(pool, options.seed, options.workers)


if __name__ == "__main__":
    main()
