"""A MATLAB function in one of two forms: `Alg(N, T, lb, ub, dim, fobj)`, or `mine(problem)`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rde_mpi.checks import whole_number
from rde_mpi.errors import InputError
from rde_mpi.usercode.archive import pack_sources
from rde_mpi.usercode.code import UserCode, edited_meanwhile, read_file
from rde_mpi.usercode.files import files_named
from rde_mpi.usercode.guarding import UsersObjective
from rde_mpi.usercode.hashing import digest_of
from rde_mpi.usercode.matlab import tokens
from rde_mpi.usercode.matlab.interpreter import BRIDGE, interpreter, is_matlab, run_in_interpreter
from rde_mpi.usercode.matlab.neighbours import sources_used_by
from rde_mpi.usercode.matlab.pacing import Trials, choose_iterations
from rde_mpi.usercode.matlab.roles import USUAL_ROLES, roles_of
from rde_mpi.usercode.programs import (
    check_numbers,
    clock_remarks,
    draw_seed,
    parameters_named,
)

_DEFAULT_SIZE = 30


@dataclass(frozen=True, kw_only=True)
class MatlabCode(UserCode):
    roles: list[str]  # of its six arguments; empty if it takes a problem
    digests: dict[Path, str]

    fits_by_running = True

    def fit(self, given: dict[str, Any], dim: int, max_evals: int) -> tuple[dict[str, Any], str]:
        check_numbers(self.name, given)
        if not self.roles:
            return {}, ""
        numbers = {key: whole_number(value, key, 1, 10**15) for key, value in given.items()}
        size = numbers.get("size", _DEFAULT_SIZE)
        trials = Trials(self._run, self.name, size, dim)
        found: dict[str, Any] = {"bounds_as_rows": trials.bounds_as_rows}
        if "iterations" in numbers:
            return found, ""
        found["iterations"], remark = choose_iterations(trials, max_evals)
        return found, remark

    def for_new_run(self) -> Callable[..., Any]:
        return self._run

    def review(self) -> list[str]:
        for path, digest in self.digests.items():
            if _digest(path, read_file(path)) != digest:
                raise edited_meanwhile(path)
        return []

    def _run(self, problem: UsersObjective, rng: np.random.Generator, /, **given: float) -> None:
        form = "problem"
        if self.roles:
            is_cube = np.ptp(problem.lower) == np.ptp(problem.upper) == 0
            form = "scalars" if is_cube and not given.pop("bounds_as_rows") else "rows"
            given = {"size": _DEFAULT_SIZE} | given
        run_in_interpreter(self.path, form, self.roles, problem, draw_seed(rng), given)


def examine_matlab(reference: str) -> MatlabCode:
    place, _, name = reference.rpartition(":")
    path = Path(place)
    sources = sources_used_by(path)
    interpreter()
    if b"\0" in sources[path]:
        raise InputError(f"{path} is not plain text, or is in UTF-16; save it as UTF-8")
    lines = {file: tokens.lines_of(text) for file, text in sources.items() if file.suffix == ".m"}
    arguments = tokens.arguments_of(lines[path])
    if name != path.stem or arguments is None or len(arguments) not in (1, 6):
        raise InputError(
            f"{path} must start with `function ... = {path.stem}(N, T, lb, ub, dim, fobj)` or "
            f"`function {path.stem}(problem)`; write one of the second form that calls yours"
        )
    _check_no_evaluator(path.parent)
    words = [token for own in lines.values() for line in own.values() for token in line]
    literals = [word[1:-1] for word in words if word[0] in "'\""]
    seeding = {file: tokens.line_of_clock_seed(own) for file, own in lines.items()}
    digests = {file: _digest(file, source) for file, source in sources.items()}
    roles = roles_of(arguments) if len(arguments) == 6 else []
    remarks = clock_remarks(seeding, "remove it")
    if roles and roles != USUAL_ROLES:
        remarks.append(f"note: by their names, {name}'s arguments are ({', '.join(roles)})")
    return MatlabCode(
        name=name,
        reference=reference,
        source_hash=digest_of(sources[path]),
        fingerprint=digest_of(*sorted(f"{file.stem} {digest}" for file, digest in digests.items())),
        defaults={"size": _DEFAULT_SIZE, "iterations": ...}
        if roles
        else parameters_named(literals),
        archive=pack_sources(sources, reference),
        remarks=tuple(remarks),
        named=files_named(literals, words, [path.parent], sources),
        roles=roles,
        digests=digests,
    )


def _digest(file: Path, source: bytes) -> str:
    if file.suffix != ".m":
        return digest_of(source)
    return digest_of(*("\0".join(line) + "\n" for line in tokens.lines_of(source).values()))


def _check_no_evaluator(folder: Path) -> None:
    """The current folder comes before any path, so an evaluator there would be called, not ours."""
    suffixes = (".m", ".mexa64") if is_matlab(interpreter()[0]) else (".m", ".mex", ".oct")
    for ours in BRIDGE.glob("cec*_func.m"):
        for suffix in suffixes:
            if (theirs := folder / f"{ours.stem}{suffix}").exists():
                raise InputError(
                    f"{theirs} would be called in place of the harness's own, and nothing would "
                    "be counted; move it to another folder"
                )
