"""A user's file with a helper module, as release 0.2.0 fingerprinted it."""

from steps import step


def walk(problem, rng, size=20, reach=0.1):
    points = rng.uniform(problem.lower, problem.upper, (size, problem.dim))
    while True:
        problem.record(points, problem(points), reach=reach)
        points = step(problem, rng, size, reach)
