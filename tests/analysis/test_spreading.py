import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks workers")

KILLED_WHILE_WAITING = """
import os
from analysis import spreading

spreading.usable_cores = lambda: 2
parent = os.getpid()
spreading.spread(lambda signal: os.kill(parent, signal), [0, 9], worthwhile=True)
"""


def test_workers_end_with_their_parent():
    # The output's pipe closes only when the last worker has ended.
    command = [sys.executable, "-c", KILLED_WHILE_WAITING]
    assert subprocess.run(command, capture_output=True, timeout=60).returncode == -9


def test_a_killed_worker_gets_one_line(folder, cli, monkeypatch):
    folder.runs("a", range(8))
    monkeypatch.setattr("rde_mpi.store.results._BATCH", 1)
    monkeypatch.setattr("rde_mpi.store.results._read_batch", lambda _: os._exit(9))
    monkeypatch.setattr("analysis.spreading.usable_cores", lambda: 2)
    result = cli("summary", folder)
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "memory" in result.err
