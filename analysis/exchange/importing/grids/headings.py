"""The words that people put above columns and beside rows."""

import re
import unicodedata

from analysis.exchange.importing.grids.grid import Cell

STATISTICS = ("best", "worst", "median", "mean", "sd")
_SPELLINGS = {
    "algorithm": "algorithm alg algo method optimizer optimiser solver",
    "suite": "suite",
    "function": "function func fun fn fid f funcid",
    "problem": "problem prob",
    "instance": "instance iid",
    "dim": "dim dims dimension dimensions dimensionality d",
    "run": "run trial rep repeat repetition replicate",
    "seed": "seed",
    "runs": "runs nruns numruns trials",
    "max_evals": "maxevals maxevaluations maxfes maxfe maxnfe budget",
    "evals": "evals evaluations eval evaluation nevals fes fe nfe nfes nfev functionevaluations",
    "percent": "milestone percent pct",
    "generation": "generation gen iteration iter step epoch checkpoint",
}
KEYS = tuple(_SPELLINGS)  # the roles of columns that hold no result
_KEY_BY_SPELLING = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_STATISTIC_WORDS = {
    "mean": {"mean", "avg", "average", "ave"},
    "sd": {"sd", "std", "stdev", "stddev", "dev", "deviation"},
    "median": {"median", "med"},
    "worst": {"worst", "max", "maximum"},
    "best": {"min", "minimum", "best"},
}
_ERROR_WORDS = {"error", "errors", "err", "ev"}
_VALUE_WORDS = {"value", "values", "val", "fitness", "fit", "objective", "cost", "fx", "fval", "y"}
_FILLERS = {"final", "function", "f", "so", "far", "of", "standard", "st", "raw"}
_KNOWN_WORDS = _ERROR_WORDS.union(_VALUE_WORDS, _FILLERS, *_STATISTIC_WORDS.values())
_SUFFIXES = {"id", "no", "nr", "num", "number", "name", "index", "idx"}
_RUN = re.compile(r"(?:run|trial|rep|seed|r)[ _#.-]*(\d{1,9})", re.IGNORECASE)
_FUNCTION = re.compile(
    r"(?:cec[ _-]?\d+[ _:-]*)?(?:f|fn|fun|func|function|p|problem)[ _-]*(\d{1,3})", re.IGNORECASE
)

# What --columns accepts.
ROLES = (
    *(r for r in _SPELLINGS if r not in ("problem", "generation")),
    *("error", "value", *STATISTICS),
)


def role(heading: Cell) -> str | None:
    """Return what a column holds: one of `ROLES`, or a statistic like `error mean`."""
    words = _words(heading)
    if not words:
        return None
    if key := _KEY_BY_SPELLING.get("".join(word for word in words if word not in _SUFFIXES)):
        return key
    if key := _KEY_BY_SPELLING.get(re.sub("(id|name|no|number)$", "", "".join(words))):
        return key
    if not _KNOWN_WORDS.issuperset(words):
        return None
    statistic = next((s for s, names in _STATISTIC_WORDS.items() if names & set(words)), None)
    if _ERROR_WORDS & set(words):
        kind = "error"
    # "best_mean" is the mean of the runs' best values.
    elif (
        _VALUE_WORDS & set(words)
        or ("best" in words and statistic != "best")
        or words[:2] == ["best", "min"]
    ):
        kind = "value"
    else:
        return statistic
    return f"{kind} {statistic}" if statistic else kind


def is_aggregate(label: Cell) -> bool:
    """Whether a label, like `Mean` or `Total`, marks numbers computed from the others."""
    found = role(label) or ""
    return found.split(" ")[-1] in STATISTICS or _words(label)[:1] in (["total"], ["sum"])


def run_number(label: Cell) -> int | None:
    return _labelled_number(_RUN, label)


def function_number(label: Cell) -> int | None:
    return _labelled_number(_FUNCTION, label)


def leading_function_number(label: str) -> int | None:
    """Return the number in a label that may go on, like `F3: Zakharov`."""
    match = _FUNCTION.match(unicodedata.normalize("NFKC", label))
    return int(match[1]) if match else None


def _labelled_number(pattern: re.Pattern[str], label: Cell) -> int | None:
    match = isinstance(label, str) and pattern.fullmatch(unicodedata.normalize("NFKC", label))
    return int(match[1]) if match else None


def _words(heading: Cell) -> list[str]:
    if not isinstance(heading, str):
        return []
    text = re.sub(r"\(\D*?\)|\[\D*?\]", "", unicodedata.normalize("NFKC", heading[:200]))
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold())
