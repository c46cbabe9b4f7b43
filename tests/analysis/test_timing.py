import pytest

import analysis


@pytest.fixture
def job(folder):
    """Two ranks for 4 seconds; rank 1 is idle for the last 2."""
    for function, rank, started in [(1, 0, 0), (3, 0, 2), (1, 1, 0)]:
        times = {"started": 1e9 + started, "seconds": 2.0, "cpu_seconds": 1.0}
        provenance = {"job": "j", "host": "node", "rank": rank, "n_ranks": 2, **times}
        folder.runs("a", [1], function=function, first=rank, provenance=provenance)
    return folder


def rows_of(table, scope, *names):
    return [tuple(row[name] for name in names) for row in table.rows if row["scope"] == scope]


def test_time_is_given_per_function_rank_and_job(job):
    table = analysis.timing(job)
    assert rows_of(table, "function", "function", "runs", "evals_per_second") == [
        (1, 2, 500),
        (3, 1, 500),
    ]
    assert rows_of(table, "rank", "rank", "seconds", "busy") == [(0, 4, 1), (1, 2, 0.5)]
    assert rows_of(table, "job", "evals_per_second", "busy", "efficiency") == [(750, 0.75, 0.375)]


def test_a_filter_does_not_make_a_job_seem_idle(job):
    table = analysis.timing(job, functions=3)
    assert rows_of(table, "function", "function") == [(3,)]
    assert rows_of(table, "job", "busy") == [(0.75,)]
