"""One ranking across suites, dimensions and budgets, and where its order does not hold.

Algorithms still meet only on the same problem. What is pooled is their ranks.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from analysis.judge.order import signed_rank, standings
from analysis.judge.ranking import Contest, in_every
from analysis.load.problems import Setting
from analysis.stats.significance import friedman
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
    ranks = {
        c.setting: rankdata(standings(c.found, labels, c.ranking.problems), axis=1)
        for c in contests
    }
    test = friedman(np.vstack(list(ranks.values())), resolution=0)
    # As within one setting, two algorithms meet in the signed-rank test.
    pairs = [
        (c.found.of[labels[0], problem], c.found.of[labels[1], problem])
        for c in contests
        for problem in c.ranking.problems
    ]
    p = signed_rank(pairs).p if len(labels) == 2 else test.p
    caveats = []
    if absent := {a for contest in contests for a in contest.ranking.algorithms} - {*labels}:
        caveats.append(f"Not ranked overall, for lack of a setting: {', '.join(sorted(absent))}.")
    order = np.argsort(test.mean_ranks, kind="stable")
    ranks = {setting: own[:, order] for setting, own in ranks.items()}
    return Overall([labels[i] for i in order], ranks, p, caveats)
