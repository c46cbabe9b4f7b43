import numpy as np
import pytest

from analysis import import_results
from rde_mpi.errors import InputError
from rde_mpi.store.results import scan


@pytest.fixture
def curves():
    """Make best-so-far errors, checkpoints × runs, that no rounding makes equal."""

    def make(n_checkpoints=14, n_runs=3, seed=0):
        errors = np.random.default_rng(seed).uniform(1, 90, (n_checkpoints, n_runs))
        return np.sort(errors, axis=0)[::-1]

    return make


@pytest.fixture
def lines():
    """Turn a matrix, or rows of any cells, into text."""

    def join(rows, separator=" "):
        rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
        return "".join(separator.join(map(str, row)) + "\n" for row in rows)

    return join


@pytest.fixture
def save(tmp_path):
    def write(content, name="alg_5_30.txt"):
        path = tmp_path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def imported(out):
    """Import files, and return everything that the folder then holds."""

    def run(*files, **options):
        import_results(*files, out=out, **options)
        return list(scan([out]))

    return run


@pytest.fixture
def matrix(imported):
    """Import one series, and return its checkpoints × runs."""
    return lambda *files, **options: np.column_stack([r.curve for r in imported(*files, **options)])


@pytest.fixture
def refusal(out):
    """Return the message of an import that must fail and leave the folder as it was."""

    def snapshot():
        return {path: path.is_file() and path.read_bytes() for path in out.rglob("*")}, out.exists()

    def run(*files, **options):
        before = snapshot()
        with pytest.raises(InputError) as caught:
            import_results(*files, out=out, **options)
        assert snapshot() == before
        return str(caught.value)

    return run
