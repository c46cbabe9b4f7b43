"""Before a job is planned, every rank tells rank 0 where it is and what it was asked to do."""

import socket
import time
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from rde_mpi.console import format_numbers, say
from rde_mpi.errors import InputError
from rde_mpi.parallel.cores import Demand, allowed_cores, usable_cores
from rde_mpi.parallel.ranks import mpi

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_COLLECTIVE = "under a launcher, every rank must make the same calls of benchmark, in one order"
_SECONDS_BEFORE_A_NOTE = 30.0


class Greeting(NamedTuple):
    rank: int
    host: str
    cores: set[int]
    call: Mapping[str, str]


def greet(world: "Intracomm", call: Mapping[str, str]) -> None:
    sending = world.issend(_own_greeting(world, call), 0, mpi.GREETING_TAG)
    # No limit, since rank 0 may well spend long on a report between two calls.
    if world.rank == 1 and not mpi.sleep_until(sending, seconds=_SECONDS_BEFORE_A_NOTE):
        say(f"note: still waiting for rank 0; {_COLLECTIVE}")
    mpi.sleep_until(sending)


def meet(world: "Intracomm", call: Mapping[str, str]) -> list[Greeting]:
    """Return all ranks' greetings, by rank."""
    greetings, clock = [_own_greeting(world, call)], mpi.Clock()
    while len(greetings := greetings + mpi.receive_all(world, mpi.GREETING_TAG)) < world.size:
        if clock.now() > mpi.SILENCE_SECONDS:
            absent = format_numbers(set(range(world.size)) - {each.rank for each in greetings})
            mpi.abort(world, f"rank {absent} did not join the job; {_COLLECTIVE}")
        time.sleep(0.005)
    return sorted(greetings)


def check_calls(greetings: list[Greeting]) -> None:
    first = greetings[0].call
    for other in greetings:
        if unlike := [
            name for name in {**first, **other.call} if first.get(name) != other.call.get(name)
        ]:
            raise InputError(
                f"ranks 0 and {other.rank} called benchmark with a different {', '.join(unlike)}; "
                f"{_COLLECTIVE}. For a separate job on each rank, pass launcher='none'"
            )


def heaviest_demand(greetings: list[Greeting]) -> Demand:
    by_host = defaultdict(list)
    for greeting in greetings:
        by_host[greeting.host].append(greeting.cores)
    # Slurm's count is known for rank 0's node alone.
    demands = [Demand.of(len(own), len(set().union(*own))) for own in by_host.values()]
    own = by_host[greetings[0].host]
    demands.append(Demand.of(len(own), usable_cores(set().union(*own), len(own))))
    return max(demands, key=lambda demand: demand.threads_per_core)


def _own_greeting(world: "Intracomm", call: Mapping[str, str]) -> Greeting:
    return Greeting(world.rank, socket.gethostname(), allowed_cores(), call)
