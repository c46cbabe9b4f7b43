"""A problem whose value comes from an external program, here `awk`, in a scratch folder.

python -m rde_mpi --problem examples/simulator.py:cost --on-failure continue --timeout 60
"""

import subprocess
import tempfile
from pathlib import Path

SOLVER = ["awk", '{ sum += ($1 - 1) ^ 2 } END { printf "%.17g", sum > "result.txt" }', "design.txt"]


def cost(x):
    # No two evaluations share a file, and a failed one leaves nothing for the next to read.
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "design.txt").write_text("".join(f"{each!r}\n" for each in x.tolist()))
        subprocess.run(SOLVER, cwd=scratch, check=True)
        return float(Path(scratch, "result.txt").read_text())


cost.bounds = [(-5, 5)] * 3
