"""How tasks reach cores and ranks.

Runs are done in worker processes: several without a launcher, one per rank under MPI. The process
that supervises them stays free to answer signals and messages, and to say why a worker died.
Nothing here imports NumPy, so a supervising rank starts fast and stays small.
"""

from rde_mpi.parallel.cores import Demand, limit_threads, usable_cores
from rde_mpi.parallel.job import conduct
from rde_mpi.parallel.launchers import LAUNCHERS, detect_launch
from rde_mpi.parallel.signals import StopRequests
from rde_mpi.parallel.work import Finished, Site, Task
from rde_mpi.parallel.worker.handle import Worker, describe_end, employing, end_workers

__all__ = [
    "LAUNCHERS",
    "Demand",
    "Finished",
    "Site",
    "StopRequests",
    "Task",
    "Worker",
    "conduct",
    "describe_end",
    "detect_launch",
    "employing",
    "end_workers",
    "limit_threads",
    "usable_cores",
]
