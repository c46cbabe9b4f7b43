"""Read one file, with each of its sheets or variables."""

from dataclasses import replace

from analysis.exchange.importing.grids.finding import Found
from analysis.exchange.importing.grids.formats import read_grids
from analysis.exchange.importing.grids.grid import Grid, NoResults
from analysis.exchange.importing.grids.limits import read_bytes
from analysis.exchange.importing.grids.name_pattern import match_names
from analysis.exchange.importing.layouts import holds_results, read_layout
from analysis.exchange.importing.layouts.iohprofiler import read_iohprofiler
from analysis.exchange.importing.layouts.reading import Reading
from analysis.exchange.importing.options import Options
from analysis.exchange.importing.records.names import parse_name
from analysis.exchange.manifest import MANIFEST_NAME, described
from rde_mpi.errors import InputError

_FIRST_ROWS = 200
_FEWEST_NUMBERS = 5  # a sheet or variable with fewer, beside a larger one, holds notes


def read_file(file: Found, options: Options) -> list[Reading]:
    path, place = file
    if path.suffix.lower() == ".zip":
        raise NoResults("it is a zip inside a folder or archive; to read it, give it by itself")
    if options.names and match_names(options.names, path) is None:
        raise NoResults(f"its name is not like {options.names}; change --names")
    name = parse_name(path, "", options)
    is_named_as_result = bool(name.function or name.pair)
    try:
        content = read_bytes(place)
        exported = described(place, content)
        if path.suffix.lower() == ".json":
            readings = [read_iohprofiler(content, place.parent)]
        else:
            # The suite's rules say what the rows of a matrix are.
            named = None if name.is_part_of(name.algorithm) else name.suite
            known = replace(options, suite=options.suite or exported.get("suite") or named)
            may_be_prose = not (is_named_as_result or options.function or options.columns)
            readings = _read_parts(read_grids(content, options), known, may_be_prose)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or 'it'}: {error.strerror}") from error
    except NoResults as error:
        if is_named_as_result:  # then results are lost, which must stop the import
            raise InputError(str(error)) from error
        raise
    for reading in readings:
        reading.path = path
        if exported:
            reading.layout += f"; described by {MANIFEST_NAME}"
            for entry in reading.entries:
                vars(entry).update(exported, is_official=True, values="error")
    return readings


def _read_parts(grids: list[Grid], options: Options, may_be_prose: bool) -> list[Reading]:
    sizes = list(map(_count_numbers, grids))
    if not any(sizes):
        raise NoResults("it holds no numbers; check that it is a result file, saved completely")
    if may_be_prose and not any(holds_results(grid, options) for grid in grids):
        raise NoResults("it holds words and no table; if it has one, name it with --columns")
    fewest = min(_FEWEST_NUMBERS, max(sizes))
    kept = [grid for grid, size in zip(grids, sizes, strict=True) if size >= fewest]
    notes = ", ".join(repr(grid.name) for grid in grids if grid not in kept)
    readings = []
    for grid in kept:
        try:
            reading = read_layout(grid, options)
        except InputError as error:
            if len(kept) == 1:
                raise
            raise InputError(f"in {grid.name!r}, {error}; or choose one with --sheet") from error
        reading.part = grid.name if len(kept) > 1 or options.sheet else ""
        if notes:
            reading.layout += f"; skipped as notes: {notes}"
        readings.append(reading)
    return readings


def _count_numbers(grid: Grid) -> int:
    return sum(len(grid.numbers(row.cells)) for row in grid.rows[:_FIRST_ROWS])
