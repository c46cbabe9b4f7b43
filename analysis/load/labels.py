"""Which algorithms an analysis takes, in what order and under what names."""

import re
from collections.abc import Collection, Iterable, Mapping

from rde_mpi.console import natural_key, suggestion
from rde_mpi.errors import InputError

# Stored labels; `NAME=label`, or a mapping from names to labels, renames them.
Labels = str | Iterable[str] | Mapping[str, str] | None


def as_labels(algorithm: Labels) -> list[str]:
    if isinstance(algorithm, Mapping):
        return [f"{name}={label}" for name, label in algorithm.items()]
    return list(dict.fromkeys([algorithm] if isinstance(algorithm, str) else algorithm or ()))


def default_order(label: str) -> tuple[object, ...]:
    # The first algorithm is the default baseline, as RDE is in its paper.
    return not re.match(r"(?i)rde($|[-:@])", label), natural_key(label)


def choose_labels(
    algorithm: Labels, baseline: str | None, known: Collection[str], where: str
) -> dict[str, str]:
    """Map each chosen label to the name that it is shown under. Empty if all are wanted."""
    names: dict[str, str] = {}
    for given in as_labels(algorithm):
        name, label = _split(given, known, where)
        if names.setdefault(label, name) != name:
            raise InputError(f"--algorithm names {label!r} twice; give it once")
        if list(names.values()).count(name) > 1:
            raise InputError(f"--algorithm calls two algorithms {name!r}; give each its own name")
    if names and baseline and baseline in known and baseline not in (*names, *names.values()):
        return {baseline: baseline} | names
    return names


def _split(given: str, known: Collection[str], where: str) -> tuple[str, str]:
    """Return the name and the label. Both may hold a `=`, so what is stored decides."""
    if given in known:
        return given, given
    pairs = [(given[: sign.start()], given[sign.end() :]) for sign in re.finditer("=", given)]
    for name, label in pairs:
        if name.strip() and label in known:
            return name, label
    hints = [f"; to rename it, write {label}={name}" for name, label in pairs if name in known]
    hints += [suggestion(word, known) for word in (given, *(label for _, label in pairs))]
    hint = next((each for each in hints if each), "")
    raise InputError(
        f"{where} has no algorithm {given!r}; choose from "
        f"{', '.join(map(repr, sorted(known, key=default_order)))}{hint}"
    )
