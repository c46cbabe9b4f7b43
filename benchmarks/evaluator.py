"""Time the CEC2017 evaluator alone against minionpy's, at D = 30, on batches of 540 points."""

from functools import partial

import minionpy
import numpy as np
from common import announce, seconds_of

from cython_core import cec2017

DIM, BATCH = 30, 540


def main() -> None:
    announce(one_core=True)
    points = np.random.default_rng(0).uniform(-100, 100, (BATCH, DIM))
    as_lists = points.tolist()  # the form that minionpy takes fastest
    times = {}
    for function in (1, *range(3, 31)):
        ours = seconds_of(partial(cec2017(function, DIM), points), 201)
        theirs = seconds_of(partial(minionpy.CEC2017Functions(function, DIM), as_lists), 21)
        times[function] = np.array([ours, theirs]) * 1e9 / BATCH
        print("F{}: {:.0f} ns against {:.0f}".format(function, *times[function]))
    ours, theirs = np.mean(list(times.values()), axis=0)
    ratio, function = min((pair[1] / pair[0], function) for function, pair in times.items())
    print(f"suite mean: {ours:.0f} ns against {theirs:.0f}, {theirs / ours:.1f}x")
    print(f"least gain: F{function}, {ratio:.1f}x")


if __name__ == "__main__":
    main()
