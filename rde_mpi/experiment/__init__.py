"""How a request becomes stored runs."""

from rde_mpi.experiment.benchmarking import benchmark
from rde_mpi.experiment.clock import cpu_name, cpu_seconds
from rde_mpi.experiment.job import POPULATIONS, keeps_populations
from rde_mpi.experiment.planning import plan_job
from rde_mpi.experiment.replaying import replay
from rde_mpi.experiment.request import ON_FAILURE, Request
from rde_mpi.experiment.running import ReadyRun, carry_out, describe_series
from rde_mpi.experiment.tally import Tally

__all__ = [
    "ON_FAILURE",
    "POPULATIONS",
    "ReadyRun",
    "Request",
    "Tally",
    "benchmark",
    "carry_out",
    "cpu_name",
    "cpu_seconds",
    "describe_series",
    "keeps_populations",
    "plan_job",
    "replay",
]
