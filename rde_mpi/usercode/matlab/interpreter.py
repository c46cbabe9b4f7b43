"""One run in an interpreter of its own, which asks for values through two named pipes.

Each message is three doubles, its kind and two sizes, and then its content. `bridge` has the rest.
"""

import contextlib
import os
import select
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from rde_mpi.errors import InputError, RunFailed
from rde_mpi.parallel import describe_end
from rde_mpi.usercode.guarding import UsersObjective
from rde_mpi.usercode.matlab.pacing import STAND_IN
from rde_mpi.usercode.programs import competition_year, misstatement

BRIDGE = Path(__file__).parent / "bridge"
_START = "addpath(getenv('RDE_MPI_BRIDGE')); rde_mpi_run"
_OCTAVE_OPTIONS = ["--quiet", "--norc", "--no-history", "--no-window-system", "--eval"]
_EVALUATE, _EVALUATE_AS, _RECORD, _ERROR = 1, 2, 3, 4
_SECONDS_TO_EXIT = 10.0
# A run has no screen, so these do nothing.
_DRAWING = """
    axes axis bar box cla clf close colorbar contour drawnow figure gca gcf grid hold legend line
    loglog mesh plot plot3 saveas scatter scatter3 semilogx semilogy subplot surf surfc text title
    waitbar xlabel xlim ylabel ylim zlabel
"""


def interpreter() -> list[str]:
    named = os.environ.get("RDE_MPI_INTERPRETER", "")
    try:
        command = [named] if shutil.which(named) else shlex.split(named) or ["octave-cli"]
    except ValueError:
        command = [named]
    if not (found := shutil.which(command[0])):
        raise InputError(
            f"MATLAB code needs GNU Octave, and {command[0]} was not found; install it "
            "(`apt install octave`), or name an interpreter in $RDE_MPI_INTERPRETER"
        )
    return [
        str(Path(found).absolute()),
        *command[1:],
        *(["-batch"] if is_matlab(found) else _OCTAVE_OPTIONS),
    ]


def is_matlab(program: str) -> bool:
    return "matlab" in Path(program).name.lower()


def run_in_interpreter(
    path: Path,
    form: str,
    roles: list[str],
    problem: UsersObjective,
    seed: int,
    numbers: Mapping[str, float],
) -> None:
    """Serve the file's function until it returns, or `problem` raises at the budget."""
    head = [problem.dim, problem.identity[1], problem.max_evals, seed, len(numbers)]
    env = {"RDE_MPI_NAME": path.stem, "RDE_MPI_FORM": form, "RDE_MPI_PARAMETERS": ",".join(numbers)}
    env["RDE_MPI_ROLES"] = ",".join(roles)
    # stdout is for the job's table, and what a trial prints would pass for results.
    prints = subprocess.DEVNULL if problem.identity == STAND_IN else 2
    with _started(path.parent, env, prints) as pipes:
        pipes.write(np.concatenate([head, problem.lower, problem.upper, list(numbers.values())]))
        try:
            while True:
                _answer(pipes, problem)
        except EOFError:
            if pipes.process.returncode:
                ending = describe_end(pipes.process.returncode)
                raise RunFailed(f"the interpreter ended early: {ending}") from None


def _answer(pipes: "_Pipes", problem: UsersObjective) -> None:
    kind, n, dim = pipes.read(3).tolist()
    n, dim = int(n), int(dim)
    if kind == _EVALUATE_AS:
        year, function = pipes.read(2).tolist()
        is_right = (function, dim) == (problem.identity[1], problem.dim)
        if problem.remaining and not (is_right and competition_year(problem) in (0, year)):
            raise misstatement(problem, int(year), function, dim)
        if not problem.remaining:
            problem.refuse()
    content = pipes.read(n * dim)
    if kind == _ERROR:
        raise RunFailed(bytes(content.astype(np.uint8)).decode(errors="replace").rstrip())
    if kind == _RECORD:
        problem.record(content.reshape(n, dim), pipes.read(n))
    else:
        pipes.write(np.asarray(problem(content if n == 1 else content.reshape(n, dim))))


class _Pipes:
    def __init__(self, process: subprocess.Popen, requests: int, answers: int) -> None:
        self.process, self._requests, self._answers = process, requests, answers
        self._unread = bytearray()
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(requests, select.POLLIN)
        self._writable.register(answers, select.POLLOUT)

    def read(self, n: int) -> np.ndarray:
        """Return n doubles. Raises `EOFError` once the interpreter has ended."""
        while len(self._unread) < 8 * n:
            self._wait(self._readable)
            self._unread += os.read(self._requests, 1 << 16)
        numbers = np.frombuffer(self._unread[: 8 * n])
        del self._unread[: 8 * n]
        return numbers

    def write(self, numbers: np.ndarray) -> None:
        content = numbers.tobytes()
        while content:
            try:
                content = content[os.write(self._answers, content) :]
            except BlockingIOError:
                self._wait(self._writable)

    def _wait(self, pipe: select.poll) -> None:
        while not pipe.poll(20):
            if self.process.poll() is not None and not pipe.poll(0):
                raise EOFError


@contextlib.contextmanager
def _started(folder: Path, env: dict[str, str], prints: int) -> Iterator[_Pipes]:
    with tempfile.TemporaryDirectory(prefix="rde-mpi-") as temporary:
        for name in _DRAWING.split():
            stub = f"function varargout = {name}(varargin)\nvarargout = cell(1, nargout);\nend\n"
            Path(temporary, f"{name}.m").write_text(stub)
        ends = []
        for name in ("requests", "answers"):
            os.mkfifo(Path(temporary, name))
            # For both reading and writing, so that the program may `fclose all` and go on.
            ends.append(os.open(Path(temporary, name), os.O_RDWR | os.O_NONBLOCK))
        process = subprocess.Popen(
            [*interpreter(), _START],
            cwd=folder,
            env=os.environ | env | {"RDE_MPI_BRIDGE": str(BRIDGE), "RDE_MPI_PIPES": temporary},
            stdin=subprocess.DEVNULL,
            stdout=prints,
        )
        try:
            yield _Pipes(process, *ends)
        finally:
            os.close(ends[1])  # on which the bridge exits, with the program's files written
            try:
                process.wait(_SECONDS_TO_EXIT)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            os.close(ends[0])
