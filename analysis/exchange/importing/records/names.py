"""What a file's name says about its algorithm, function and dimension."""

import re
from dataclasses import dataclass
from pathlib import Path

from analysis.exchange.importing.grids.grid import clean
from analysis.exchange.importing.grids.name_pattern import match_names
from analysis.exchange.importing.options import Options, stored_name
from analysis.exchange.rules import RULES, competition_of

LATER_COMPETITIONS = ("cec2024", "cec2026")  # their names give no dimension, and count 1-29
_CEC_DIMS = RULES["cec2017"].dims
_OTHER_DIMS = (2, 5, 20)
_EDGE = r"(?<![^\W_])"
_END = r"(?![^\W_]|\.\d)"
_FUNCTION = re.compile(
    rf"{_EDGE}(?:(?i:f|fn|fun|func|function|problem)[_ ]?|[SP])(\d{{1,3}})(?:{_END}|(?=[dD]\d))"
)
_DIM = re.compile(
    rf"(?:{_EDGE}|(?<=\d))(?i:d|dim|dimension)[_ =]?(\d{{1,4}}){_END}|{_EDGE}(\d{{1,4}})[dD]{_END}"
)
_SUITE = re.compile(rf"{_EDGE}cec[_ -]?(?:20)?([12]\d){_END}", re.IGNORECASE)
_TRAILING = re.compile(r"(?:^|[_ ])(\d{1,3})[_ ]*$")
_GENERIC = re.compile(
    r"results?|summary|all|algos?|algorithms?|data|errors?|final|output|stats|table|runs?|sheet\d*",
    re.IGNORECASE,
)


@dataclass(kw_only=True)
class Name:
    algorithm: str | None = None
    suite: str | None = None
    year: str = ""  # like CEC2014, if that in the file's own name is all that gives the suite
    function: int | None = None
    dim: int | None = None
    pair: tuple[int, int] | None = None  # a function and a dimension, in either order
    competition: str | None = None  # whose rule for file names it follows
    is_stated: bool = False  # by --names

    def is_part_of(self, algorithm: str | None) -> bool:
        """Whether an algorithm's name holds the year, as `MOS-CEC2013` does on any suite."""
        return bool(self.year) and self.year.casefold() in (algorithm or "").casefold()

    def orders(self) -> list[tuple[int, int]]:
        """Return each (function, dimension) that `pair` can mean in the suite."""
        if not self.pair:
            return []
        first, second = self.pair
        rules = RULES[competition_of(self.suite) or "cec2017"]
        usual = [(first, second)] if second in rules.dims + _OTHER_DIMS else []
        swapped = [(second, first)] if first in rules.dims and first != second else []
        return [order for order in usual + swapped if order[0] in rules.suite.functions]


def parse_name(path: Path, part: str, options: Options) -> Name:
    """Read a name by the pattern of `--names`, or else by the usual forms."""
    name = _by_usual_forms(path, part, options.suite)
    if options.names and (fields := match_names(options.names, path)):
        sheet = _parse(part)
        name = Name(
            algorithm=fields.get("algorithm", "").strip("_- ") or None,
            suite=name.suite,
            year=name.year,
            function=int(fields.get("function", 0)) or sheet.function,
            dim=int(fields.get("dim", 0)) or sheet.dim,
            is_stated=True,
        )
    folders = (_SUITE.fullmatch(folder) for folder in _folders(path))
    by_folder = next((_suite(match) for match in folders if match), None)
    if options.suite or (by_folder and (not name.suite or name.is_part_of(name.algorithm))):
        name.suite, name.year = options.suite or by_folder, ""
    return name


def _by_usual_forms(path: Path, part: str, suite: str | None) -> Name:
    """Read the file's name, completed by that of its sheet and of the folders above it."""
    name = _parse(clean(path.stem if path.suffix[1:].isalpha() else path.name), suite)
    sheet = _parse(part)
    name.function = sheet.function or name.function
    name.dim = sheet.dim or name.dim
    if part and not (sheet.function or sheet.dim or name.algorithm):
        name.algorithm = sheet.algorithm
    folders = _folders(path)
    if name.dim is None and not name.pair:
        dims = (match for folder in folders if (match := _DIM.fullmatch(folder)))
        name.dim = next((int(match[1] or match[2]) for match in dims), None)
    # The cec2017real library writes results_NAME/results_F_D.txt.
    if name.algorithm is None and folders[0].startswith("results_"):
        name.algorithm = _parse(folders[0]).algorithm
    return name


def _folders(path: Path) -> list[str]:
    return [clean(folder.name) for folder in path.absolute().parents[:2]]


def _parse(stem: str, suite: str | None = None) -> Name:
    for competition in LATER_COMPETITIONS:
        template = re.escape(Path(RULES[competition].file_name).stem)
        pattern = template.replace(r"\{name\}", "(.+)").replace(r"\{number\}", r"(\d{1,3})")
        if match := re.fullmatch(pattern, stem, re.IGNORECASE):
            return Name(algorithm=match[1], function=int(match[2]), competition=competition)
    name = Name()
    if years := list(_SUITE.finditer(stem)):
        year = years[-1]
        name.suite, name.year = _suite(year), year[0]
        # Both releases of CEC2020 go by that year.
        is_the_suite = suite is None or suite.startswith(name.suite)
        if is_the_suite and not _is_joined_to_a_name(year):
            stem = stem[: year.start()] + stem[year.end() :]
    rest, second = _take(_TRAILING, stem)
    rest, first = _take(_TRAILING, rest)
    if first and second:
        name.pair, name.competition, stem = (first, second), "cec2017", rest
    else:
        stem, name.function = _take(_FUNCTION, stem)
        stem, name.dim = _take(_DIM, stem)
        rest, bare = _take(_TRAILING, stem)
        if name.function and not name.dim and bare in _CEC_DIMS:
            stem, name.dim = rest, bare
        elif name.dim and not name.function and bare and bare <= 30:
            stem, name.function = rest, bare
    words = [word for word in stem.split("_") if word.strip("- ") and not _GENERIC.fullmatch(word)]
    name.algorithm = "_".join(words).strip("- ") or None
    return name


def _suite(year: re.Match[str]) -> str:
    # CEC2018 was held on the functions of the year before.
    return stored_name("cec2017" if year[1] == "18" else f"cec20{year[1]}")


def _is_joined_to_a_name(year: re.Match[str]) -> bool:
    """Whether it is as in `MOS-CEC2013_7_30`, and not `DE_CEC2014` or `DE-CEC2014-F7-D30`."""
    before = re.split("[_ ]", year.string[: year.start()])[-1]
    after = re.split("[_ ]", year.string[year.end() :])[0]
    word = (before + after).strip("-()[]")
    return bool(word) and not (
        _GENERIC.fullmatch(word) or _FUNCTION.search(word) or _DIM.search(word)
    )


def _take(pattern: re.Pattern[str], text: str) -> tuple[str, int | None]:
    """Cut the last match out of the text, and return its number."""
    matches = list(pattern.finditer(text))
    if not matches:
        return text, None
    match = matches[-1]
    return text[: match.start()] + text[match.end() :], int(match[match.lastindex or 0])
