"""A user's file that reads data in each run."""

from pathlib import Path


def shrink(problem, rng):
    for reach in map(float, Path("reaches.txt").read_text().split()):
        problem(reach * rng.uniform(problem.lower, problem.upper, (50, problem.dim)))
