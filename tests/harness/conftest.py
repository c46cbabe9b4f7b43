import pytest

from rde_mpi import open_results


@pytest.fixture(scope="session")
def small():
    """A job of six short runs."""
    return "--functions 1,5 --dim 10 --runs 3 --max-evals 2000"


@pytest.fixture
def stored(rde, small):
    """The runs of the small job, in `results`."""
    rde(small)
    return list(open_results("results"))
