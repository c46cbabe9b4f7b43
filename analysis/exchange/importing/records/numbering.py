"""Give CEC2017's functions their official numbers. CEC2024 onward skip F2, and count 1-29."""

from analysis.exchange.importing.layouts.reading import Entry, Reading
from analysis.exchange.importing.options import Options
from analysis.exchange.importing.records.names import LATER_COMPETITIONS, Name
from rde_mpi.errors import InputError
from rde_mpi.problems import official_number

_CEC2017_ROWS = 14


def renumber(reading: Reading, name: Name, options: Options, siblings: set[int]) -> None:
    """`siblings` are the numbers in the names of all of the algorithm's files."""
    entries = [e for e in reading.entries if e.suite == "cec2017" and e.function]
    numbers = {entry.function or 0 for entry in entries}
    if options.function and len(numbers) <= 1:
        is_shifted = options.function in map(official_number, numbers or {1})
        if options.numbering == "cec2024" and not is_shifted:
            raise InputError(
                f"--function takes official numbers, and {options.function} is not what "
                "--numbering cec2024 makes of this file; give only one of the two"
            )
        if is_shifted:
            for entry in entries:
                entry.function = options.function
        return
    if not entries or numbers == {1} or entries[0].is_official or max(numbers) > 30:
        return
    numbering = options.numbering or _evident_numbering(entries, name, siblings)
    if numbering is None:
        example = min(numbers - {1})
        instead = "--function, or --suite" if len(numbers) == 1 else "--suite"
        raise InputError(
            f"its function {example} is F{example} with --numbering cec2017 (official, 1-30) but "
            f"F{example + 1} with --numbering cec2024 (1-29); give one, "
            f"or {instead} NAME if it is not CEC2017"
        )
    if numbering == "cec2024":
        if 30 in numbers:
            raise InputError("the numbering 1-29 has no function 30; give --numbering cec2017")
        for entry in entries:
            entry.function = official_number(entry.function or 0)
    reading.layout += f"; {'official numbers' if numbering == 'cec2017' else 'numbered 1-29'}"


def _evident_numbering(entries: list[Entry], name: Name, siblings: set[int]) -> str | None:
    if name.competition in LATER_COMPETITIONS:
        return None if 30 in siblings else "cec2024"
    if 30 in siblings or any(entry.function == 30 for entry in entries):
        return "cec2017"
    if {2, 29} <= siblings and len(siblings) >= 28:
        return None  # a whole suite that ends at 29, whatever the names look like
    # Both the name and the checkpoints of a CEC2017 entry.
    n_checkpoints = max((len(curve.at) for entry in entries for curve in entry.curves), default=0)
    is_entry = name.competition == "cec2017" and n_checkpoints == _CEC2017_ROWS
    return "cec2017" if is_entry else None
