"""Decide which algorithm and problem each entry is about, or ask for the option that says.

An option overrides the file's content, and that overrides its name.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.exchange.importing.grids.decoding import check_decoded
from analysis.exchange.importing.layouts.matrix.checkpoints import WHICH_CEC2020
from analysis.exchange.importing.layouts.reading import Reading
from analysis.exchange.importing.options import Options, flag, stored_name
from analysis.exchange.importing.records.names import LATER_COMPETITIONS, Name, parse_name
from analysis.exchange.importing.records.numbering import renumber
from analysis.exchange.rules import RULES, competition_of
from rde_mpi.console import format_numbers
from rde_mpi.errors import InputError
from rde_mpi.problems import SUITES


@dataclass
class Siblings:
    """What the files of one algorithm, imported together, reveal about each other's names."""

    swaps: set[bool] = field(default_factory=set)  # whether the dimension comes first
    functions: set[int] = field(default_factory=set)  # as the names give them

    def narrow(self, orders: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Of a name's usual and swapped reading, keep the one that all clear names follow."""
        if len(orders) != 2 or len(self.swaps) != 1:
            return orders
        usual, swapped = orders
        return [swapped] if True in self.swaps else [usual]


def survey(readings: Sequence[Reading], options: Options) -> dict[tuple[object, ...], Siblings]:
    families: dict[tuple[object, ...], Siblings] = {}
    names = [parse_name(reading.path, reading.part, options) for reading in readings]
    for reading, name in zip(readings, names, strict=True):
        siblings = families.setdefault(_family(reading, name), Siblings())
        orders = name.orders()
        if len(orders) == 1 and len(set(orders[0])) == 2:
            siblings.swaps.add(orders[0] != name.pair)
    for reading, name in zip(readings, names, strict=True):
        siblings = families[_family(reading, name)]
        orders = siblings.narrow(name.orders())
        function = orders[0][0] if len(orders) == 1 else name.function
        if function:
            siblings.functions.add(function)
    return families


def identify(
    reading: Reading, options: Options, families: dict[tuple[object, ...], Siblings]
) -> None:
    """Fill in each entry, with official function numbers, and keep those that are asked for."""
    name = parse_name(reading.path, reading.part, options)
    siblings = families[_family(reading, name)]
    first = reading.entries[0]
    if not (options.suite or first.suite):
        _check_suite_of_name(reading, name, options)
    if name.pair and (first.function is None or first.dim is None):
        _settle_order(reading, name, options, siblings)
    is_unclear = _has_unread_number(reading, name)
    if not (name.dim or first.dim or options.dim) and name.competition in LATER_COMPETITIONS:
        reading.layout += f"; D as {name.competition.upper()} prescribes"
        (name.dim,) = RULES[name.competition].dims
    is_suite_known = options.suite or first.suite or name.suite
    for entry in reading.entries:
        entry.suite = options.suite or stored_name(entry.suite or name.suite or "cec2017")
        entry.algorithm = entry.algorithm or (None if is_unclear else name.algorithm)
        entry.function = entry.function or name.function
        entry.dim = entry.dim or name.dim
    _refuse_lacking(reading, options, is_unclear)
    renumber(reading, name, options, siblings.functions)
    for attribute in ("algorithm", "function", "dim"):
        _select(reading, attribute, getattr(options, attribute))
    for entry in reading.entries:
        check_decoded(entry.algorithm or "")
        suite = SUITES.get(entry.suite or "")
        if suite and entry.function not in suite.functions:
            raise InputError(
                f"{suite.name.upper()} has no F{entry.function}; "
                "check --suite, --function and --names"
            )
    if options.functions is not None:
        reading.entries = [e for e in reading.entries if e.function in options.functions]
    odd_dims = {entry.dim or 0 for entry in reading.entries} - {*RULES["cec2017"].dims}
    if odd_dims and not is_suite_known:
        reading.warnings.append(
            f"read as CEC2017, though that competition had no D = {format_numbers(odd_dims)}; "
            "for other functions, give --suite"
        )
    _warn_of_cec2020(reading)


def _check_suite_of_name(reading: Reading, name: Name, options: Options) -> None:
    """Algorithms are named after a competition's year too, and go on to later competitions."""
    if name.suite == "cec2020":
        raise InputError(f"its name says CEC2020, which had two releases; {WHICH_CEC2020}")
    if not name.year or name.suite == "cec2017":
        return
    algorithms = [entry.algorithm or name.algorithm for entry in reading.entries]
    if any(map(name.is_part_of, [*algorithms, options.algorithm])):
        raise InputError(
            f"{name.year} is part of the algorithm's name, so it may not be the suite; "
            f"give --suite {name.suite} if it is, or else the right one, like --suite cec2017"
        )
    if name.algorithm and not reading.entries[0].algorithm:
        reading.warnings.append(
            f"{name.year} is read as the suite; if it is part of the algorithm's name, give --suite"
        )


def _has_unread_number(reading: Reading, name: Name) -> bool:
    """Whether what is left of the name, like `IMODE4_10`, may hold the function or dimension."""
    numbers = {int(n) for n in re.findall("[0-9]+", name.algorithm or "") if len(n) < 4}
    for attribute in ("function", "dim"):
        stated = {getattr(entry, attribute) for entry in reading.entries}
        is_open = not (name.is_stated or getattr(name, attribute) or name.pair or name.competition)
        if is_open and numbers and stated <= numbers | {None}:
            return True
    return False


def _refuse_lacking(reading: Reading, options: Options, is_unclear: bool) -> None:
    first = reading.entries[0]
    wanted = ("algorithm", "function", "dim")
    lacking = [a for a in wanted if not (getattr(first, a) or getattr(options, a))]
    if not lacking:
        return
    cause = (
        "its name has a number that may or may not belong to the algorithm's"
        if is_unclear and "algorithm" in lacking
        else f"neither its name nor its content gives the {' and '.join(lacking)}"
    )
    remedy = f"give {' and '.join(map(flag, lacking))}"
    if "function" in lacking and re.search("[0-9]", reading.path.stem) and not options.names:
        remedy += ", or say what the names hold, like --names '{algorithm}{function}_{dim}'"
    raise InputError(f"{cause}; {remedy}")


def _warn_of_cec2020(reading: Reading) -> None:
    problems = {
        (e.function, e.dim) for e in reading.entries if competition_of(e.suite) == "cec2020"
    }
    if problems & {*SUITES["cec2020"].undefined}:
        reading.warnings.append("CEC2020 later excluded F6 and F7 at D = 5; its score omits them")
    is_final = any(entry.suite == "cec2020" for entry in reading.entries)
    if is_final and any(p[0] == 4 or p == (6, 15) for p in problems):
        reading.warnings.append(
            "stored for the final release of CEC2020; results made with the first, as the "
            "competition's entries and the runs of rde-mpi 0.1.0 were, differ on this function "
            "and need --suite cec2020-2019"
        )


def _family(reading: Reading, name: Name) -> tuple[object, ...]:
    return reading.path.parent, name.algorithm, name.competition


def _settle_order(reading: Reading, name: Name, options: Options, siblings: Siblings) -> None:
    assert name.pair
    first = reading.entries[0]
    function, dim = first.function or options.function, first.dim or options.dim
    orders = name.orders()
    if function or dim:
        either = [name.pair, name.pair[::-1]]
        agreeing = [
            (f, d) for f, d in [*orders, *either] if d == dim or (f == function and not dim)
        ]
        orders = agreeing[:1] or orders
    orders = siblings.narrow(orders)
    # Names with the dimension first are known only from the suites of 30 functions.
    if len(orders) == 2 and competition_of(name.suite) == "cec2020":
        reading.warnings.append("its name is read as the rules have it, the function before D")
        orders = orders[:1]
    if len(orders) == 1:
        name.function, name.dim = orders[0]
    elif orders and not (function and dim):
        meanings = " or ".join(f"F{f} at D = {d}" for f, d in orders)
        raise InputError(
            f"its name can mean {meanings}; give --function and --dim, "
            "or import it together with the algorithm's other files"
        )


def _select(reading: Reading, attribute: str, wanted: str | int | None) -> None:
    """Let an option choose among a table's several values, or replace its only one."""
    if wanted is None:
        return
    present = list(dict.fromkeys(getattr(entry, attribute) for entry in reading.entries))
    if len(present) == 1:
        if present[0] not in (None, wanted) and attribute != "algorithm":
            reading.warnings.append(f"it says {attribute} {present[0]}; --{attribute} overrides it")
        for entry in reading.entries:
            setattr(entry, attribute, wanted)
    elif wanted in present:
        reading.entries = [e for e in reading.entries if getattr(e, attribute) == wanted]
    else:
        listed = ", ".join(present) if attribute == "algorithm" else format_numbers(present)
        raise InputError(
            f"--{attribute} {wanted} is not among its {listed}; choose one, or omit it"
        )
