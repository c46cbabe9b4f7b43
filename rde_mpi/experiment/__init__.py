"""How a request becomes stored runs."""

from rde_mpi.experiment.again.replaying import replay
from rde_mpi.experiment.benchmarking import benchmark
from rde_mpi.experiment.job import POPULATIONS, keeps_populations
from rde_mpi.experiment.plan.planning import plan_job
from rde_mpi.experiment.progress.tally import Tally
from rde_mpi.experiment.request import ON_FAILURE, Request
from rde_mpi.experiment.run.clock import cpu_name, cpu_seconds
from rde_mpi.experiment.run.running import ReadyRun, carry_out, describe_series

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
