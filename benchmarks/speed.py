"""Time whole runs, statistics stored, against minionpy's C++ optimizers on one core."""

import argparse
import os
import statistics

import minionpy
from common import announce, seconds_of, time_suite

from cython_core import _simd

# minionpy's benchmark cannot leave out the withdrawn F2, so both sides run all 30 functions.
FUNCTIONS = range(1, 31)
OWN_PEERS = {"lsrtde": "LSRTDE", "rdex": "RDEX", "rdex-2025": "RDEX"}


def time_peer(name: str, dim: int) -> float:
    def run() -> None:
        minionpy.benchmark("cec", 1, dim, name, max_evals=10_000 * dim, dump_results=False)

    stdout = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # its progress bar
    try:
        return seconds_of(run) / len(FUNCTIONS)
    finally:
        os.dup2(stdout, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", nargs="+", default=["rde"])
    parser.add_argument("--dim", type=int, nargs="+", default=[30])
    parser.add_argument("--isa", nargs="+", default=[_simd.instruction_set()])
    parser.add_argument("--repeats", type=int, default=5, help="of our suite; the median counts")
    options = parser.parse_args()
    announce(one_core=True)
    for dim in options.dim:
        peers: dict[str, float] = {}
        for algorithm in options.algorithm:
            peer = OWN_PEERS.get(algorithm, "LSHADE")
            if peer not in peers:
                peers[peer] = time_peer(peer, dim)
            for isa in options.isa:
                _simd.use(isa)
                ours = statistics.median(
                    time_suite(algorithm, dim, FUNCTIONS, index=index)[0]
                    for index in range(options.repeats)
                )
                print(
                    f"D={dim} {algorithm} ({isa}): {ours * 1e5 / dim:,.0f} ns per evaluation; "
                    f"minionpy {peer}: {peers[peer] * 1e5 / dim:,.0f}; {peers[peer] / ours:.1f}x",
                    flush=True,
                )


if __name__ == "__main__":
    main()
