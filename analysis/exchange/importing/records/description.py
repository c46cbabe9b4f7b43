"""Tell the user how each file was understood, with a figure to check against the source."""

import math

from analysis.exchange.importing.layouts.reading import Reading
from analysis.exchange.importing.records.conversion import Result
from rde_mpi.console import count, format_numbers, printable
from rde_mpi.problems import paper_number


def describe(reading: Reading, results: list[Result]) -> str:
    groups: dict[tuple[str, str, int, int], list[Result]] = {}
    for result in results:
        series = result.series
        key = series.algorithm, series.suite, series.dim, series.max_evals
        groups.setdefault(key, []).append(result)
    lines = [f"{reading.source}: {reading.layout}"]
    for (algorithm, suite, dim, max_evals), group in groups.items():
        functions = {result.series.function for result in group}
        named = f"F{format_numbers(functions)}"
        if len(functions) == 1 and (number := paper_number(suite, min(functions))):
            named += f" (no. {number} of 1-29)"
        instances = {result.series.instance for result in group}
        if instances != {1}:
            named += f", instance{'s' if len(instances) > 1 else ''} {format_numbers(instances)}"
        lines.append(
            f"  {algorithm} on {suite} {named}, D = {dim}, {max_evals:,} evaluations: "
            f"{_amount(group)}, {_check_figure(group)}"
        )
    return "\n".join(map(printable, lines))


def _amount(group: list[Result]) -> str:
    sizes = sorted({len(result.runs) for result in group})
    if sizes == [0]:
        return "statistics only"
    amount = count(sizes[0], "run") if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]} runs"
    return amount + (" each" if len(group) > 1 else "")


def _check_figure(group: list[Result]) -> str:
    """Give the mean on the last function, where a mistaken numbering shows most surely."""
    functions = {result.series.function for result in group}
    last = [result for result in group if result.series.function == max(functions)]
    where = f" on F{max(functions)}" if len(functions) > 1 else ""
    if len(last) > 1:
        where += f" over {count(len(last), 'instance')}"
    runs = [info for result in last for info, _ in result.runs]
    quantity = "value" if runs and math.isnan(runs[0].error) else "error"
    figures = [getattr(info, quantity) for info in runs]
    figures += [result.aggregate.mean for result in last if result.aggregate]
    return f"mean {quantity}{where} {sum(figures) / len(figures):.10g}"
