"""A user's problem that reads data as it is imported."""

from pathlib import Path

CENTRE = [float(word) for word in Path(__file__).with_name("centre.txt").read_text().split()]


def bowl(x):
    return sum((float(t) - c) * (float(t) - c) for t, c in zip(x, CENTRE))


bowl.bounds = [(-5, 5)] * 3
bowl.optimum = 0
