"""One ranking across suites, dimensions and budgets, and where its order does not hold.

Algorithms still meet only on the same problem. What is pooled is their ranks.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from analysis.judge.ranking import Contest, in_every
from analysis.load.samples import Setting
from analysis.stats.descriptive import denoise
from analysis.stats.significance import friedman, signed_rank
from rde_mpi.store import Floats


@dataclass(frozen=True)
class Overall:
    algorithms: list[str]  # the best first, which is the order of every array
    ranks: dict[Setting, Floats]  # (functions, algorithms)
    p: float  # of the test that all algorithms are alike
    caveats: list[str]

    @property
    def mean_ranks(self) -> Floats:
        return np.vstack(list(self.ranks.values())).mean(axis=0)

    @property
    def n_functions(self) -> int:
        return sum(map(len, self.ranks.values()))

    def swaps(self, setting: Setting) -> list[tuple[str, str]]:
        """Return the pairs whose first is ahead in this setting, but not overall."""
        here, overall = self.ranks[setting].mean(axis=0), self.mean_ranks
        return [
            (self.algorithms[i], self.algorithms[j])
            for i, j in itertools.permutations(range(len(here)), 2)
            if here[i] < here[j] and overall[i] >= overall[j]
        ]


def rank_overall(contests: Sequence[Contest]) -> Overall | None:
    """Return None unless there are several contests, and two algorithms in all of them."""
    labels = in_every(contests) if len(contests) > 1 else []
    if len(labels) < 2:
        return None
    means = {contest.setting: _means(contest, labels) for contest in contests}
    ranks = {setting: rankdata(own, axis=1) for setting, own in means.items()}
    test = friedman(np.vstack(list(ranks.values())), resolution=0)
    # As within one setting, two algorithms meet in the signed-rank test.
    pooled = np.vstack(list(means.values()))
    p = signed_rank(pooled[:, 0], pooled[:, 1], resolution=0).p if len(labels) == 2 else test.p
    caveats = []
    if absent := {a for contest in contests for a in contest.ranking.algorithms} - {*labels}:
        caveats.append(f"Not ranked overall, for lack of a setting: {', '.join(sorted(absent))}.")
    order = np.argsort(test.mean_ranks, kind="stable")
    ranks = {setting: own[:, order] for setting, own in ranks.items()}
    return Overall([labels[i] for i in order], ranks, p, caveats)


def _means(contest: Contest, labels: list[str]) -> Floats:
    found, problems = contest.found, contest.ranking.problems
    means = [[found.of[label, p].description.mean for label in labels] for p in problems]
    return denoise(np.array(means), found.resolution)
