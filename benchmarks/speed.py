"""Time whole runs, statistics stored, against minionpy's C++ optimizers on one core."""

import argparse
import itertools
import os
import statistics

import minionpy
from common import announce, seconds_of, time_suite

from cython_core import _simd

# minionpy's benchmark cannot leave out the withdrawn F2, so both sides run all 30 functions.
FUNCTIONS = range(1, 31)


def peer_of(algorithm: str) -> str:
    return {"lsrtde": "LSRTDE", "rdex": "RDEX", "rdex-2025": "RDEX"}.get(algorithm, "LSHADE")


def time_peer(name: str, dim: int) -> float:
    def run() -> None:
        minionpy.benchmark("cec", 1, dim, name, max_evals=10_000 * dim, dump_results=False)

    stdout = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # its progress bar
    try:
        return seconds_of(run) / len(FUNCTIONS)
    finally:
        os.dup2(stdout, 1)


def time_round(cases: list[tuple[str, str]], dim: int, index: int) -> list[tuple[float, float]]:
    """Return (ours, the peer's) for each case. Ours runs before and after, to cancel any drift."""

    def time_case(algorithm: str, isa: str) -> float:
        _simd.use(isa)
        return time_suite(algorithm, dim, FUNCTIONS, index=index)[0]

    before = [time_case(*case) for case in cases]
    peers = {name: time_peer(name, dim) for name in {peer_of(name) for name, _ in cases}}
    return [
        ((first + time_case(*case)) / 2, peers[peer_of(case[0])])
        for case, first in zip(cases, before, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", nargs="+", default=["rde"])
    parser.add_argument("--dim", type=int, nargs="+", default=[30])
    parser.add_argument("--isa", nargs="+", default=[_simd.instruction_set()])
    parser.add_argument("--rounds", type=int, default=3, help="the median ratio counts")
    options = parser.parse_args()
    announce(one_core=True)
    cases = list(itertools.product(options.algorithm, options.isa))
    for dim in options.dim:
        rounds = [time_round(cases, dim, index) for index in range(options.rounds)]
        for (algorithm, isa), pairs in zip(cases, zip(*rounds, strict=True), strict=True):
            ours, theirs = (
                statistics.median(times) * 1e5 / dim for times in zip(*pairs, strict=True)
            )
            ratios = sorted(peer / own for own, peer in pairs)
            print(
                f"D={dim} {algorithm} ({isa}): {ours:,.0f} ns per evaluation against "
                f"{peer_of(algorithm)}'s {theirs:,.0f}; {statistics.median(ratios):.1f}x "
                f"(from {ratios[0]:.1f} to {ratios[-1]:.1f})",
                flush=True,
            )


if __name__ == "__main__":
    main()
