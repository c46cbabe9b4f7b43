"""Find the labels that are one algorithm with other parameters."""

from dataclasses import dataclass
from typing import Any

from analysis.load.study import Study


@dataclass(frozen=True)
class Sweep:
    name: str  # of the algorithm
    study: Study  # its labels, on the problems that all of them have
    params: dict[str, dict[str, Any]]  # by label

    @property
    def varied(self) -> list[str]:
        names = dict.fromkeys(name for own in self.params.values() for name in own)
        return [
            name for name in names if len({repr(p.get(name)) for p in self.params.values()}) > 1
        ]

    def values_of(self, name: str) -> list[Any]:
        """Return a parameter's values: numbers in their order, then the others."""
        values = {_order(own.get(name)): own.get(name) for own in self.params.values()}
        return [values[key] for key in sorted(values)]

    def lines_along(self, name: str) -> dict[str, list[str]]:
        """Group the labels that differ only in `name`, under what the other parameters are."""
        others = [other for other in self.varied if other != name]
        lines: dict[str, list[str]] = {}
        for label, own in sorted(
            self.params.items(), key=lambda item: [_order(item[1].get(n)) for n in (*others, name)]
        ):
            rest = ", ".join(f"{n}={own.get(n)}".removesuffix(".0") for n in others)
            lines.setdefault(rest, []).append(label)
        return lines


def find_sweeps(study: Study) -> list[Sweep]:
    """Return the sweeps in a study of one setting, the largest first."""
    families: dict[tuple[str, str, int], dict[str, dict[str, Any]]] = {}
    for sample in study.samples.values():
        series = sample.series
        # An edit of the code between two labels would pass for the effect of a parameter.
        code = series.algorithm_name, series.fingerprint or series.source_hash, series.revision
        family = families.setdefault(code, {})
        if sample.runs and series.seed is not None and series.params not in family.values():
            family[sample.algorithm] = series.params
    sweeps = []
    for (name, *_), params in sorted(families.items(), key=lambda item: -len(item[1])):
        own = study.only(s for s in study.samples.values() if s.algorithm in params)
        sweep = Sweep(name, own.at(own.shared_problems), params)
        if sweep.study.samples and sweep.varied:
            sweeps.append(sweep)
    return sweeps


def _order(value: Any) -> tuple[bool, float, str]:
    is_number = isinstance(value, int | float) and value == value
    return (False, value, "") if is_number else (True, 0, str(value))
