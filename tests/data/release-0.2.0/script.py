"""Passes functions in Python. Its arguments are the number of runs and the folder."""

import sys
from pathlib import Path

import rde_mpi
from steps import step

SIZE = 50


def helped(problem, rng, reach=0.1):
    problem(rng.uniform(problem.lower, problem.upper, (SIZE, problem.dim)))
    while True:
        problem(step(problem, rng, SIZE, reach))


def reading(problem, rng):
    for reach in map(float, Path("reaches.txt").read_text().split()):
        problem(reach * rng.uniform(problem.lower, problem.upper, (SIZE, problem.dim)))


runs, out = int(sys.argv[1]), sys.argv[2]
rde_mpi.benchmark([helped, reading], functions=5, dim=10, runs=runs, max_evals=200, out=out)
