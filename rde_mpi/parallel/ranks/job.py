"""A job under MPI. Rank 0 plans it and deals the runs; every rank, 0 too, does its share."""

import socket
import time
import traceback
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from rde_mpi.console import report_error
from rde_mpi.errors import CommandFailed, InputError, JobFailed, Stopped
from rde_mpi.parallel.launchers import Launch
from rde_mpi.parallel.ranks import mpi
from rde_mpi.parallel.ranks.follower import follow
from rde_mpi.parallel.ranks.handshake import check_calls, greet, heaviest_demand, meet
from rde_mpi.parallel.ranks.leader import collect
from rde_mpi.parallel.signals import StopRequests
from rde_mpi.parallel.work import Ledger, Site
from rde_mpi.parallel.worker.crew import Briefing, Crew
from rde_mpi.parallel.worker.handle import Worker, employing

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

LedgerT = TypeVar("LedgerT", bound=Ledger)


def conduct_ranks(
    prepare: Callable[[Site], LedgerT],
    launch: Launch,
    hire: Callable[[], Worker],
    call: Mapping[str, str],
    stops: StopRequests,
) -> LedgerT | None:
    with stops.at_once():
        worker = hire()  # before MPI starts, while it can still be a fork
    with employing(worker) as workers:

        def new_crew(briefing: Briefing) -> Crew:
            return Crew({world.rank: worker}, briefing, stops, workers.adding(hire))

        world = _connect_or_exit(launch)
        try:
            if world.rank == 0:
                ledger, status = _lead(world, prepare, call, worker, new_crew, stops)
            else:
                greet(world, call)
                ledger, status = None, follow(world, new_crew)
        except Exception:
            # The other ranks would wait for this one for ever.
            where = f"rank {world.rank} on {socket.gethostname()}"
            mpi.abort(world, f"{where}: {traceback.format_exc()}")
        if status:
            raise SystemExit(status)
    return ledger


def _connect_or_exit(launch: Launch) -> "Intracomm":
    try:
        return mpi.connect(launch)
    except InputError as error:
        if launch.rank == 0:
            raise SystemExit(report_error(error)) from None
        # A launcher kills the job at the first failure, which must not precede the message.
        time.sleep(3)
        raise SystemExit(2) from None


def _lead(
    world: "Intracomm",
    prepare: Callable[[Site], LedgerT],
    call: Mapping[str, str],
    worker: Worker,
    new_crew: Callable[[Briefing], Crew],
    stops: StopRequests,
) -> tuple[LedgerT | None, int]:
    greetings = meet(world, call)
    ledger, status = None, 0
    try:
        check_calls(greetings)
        with stops.at_once():
            ledger = prepare(Site(world.size, worker.ask, heaviest_demand(greetings)))
    except (InputError, CommandFailed, Stopped) as error:
        status = report_error(error)
    if ledger is None or not ledger.tasks:
        mpi.broadcast(world, status)
        return ledger, status

    briefing = Briefing.of(ledger.job)
    mpi.broadcast(world, (briefing, socket.gethostname()))
    crew = new_crew(briefing)
    try:
        hosts = [greeting.host for greeting in greetings]
        collect(world, ledger, crew, hosts)
    except (JobFailed, Stopped) as error:
        ledger.clear_progress()
        status = report_error(error)
    dismissals = [world.isend(status, rank, mpi.TAG) for rank in range(1, world.size)]
    crew.dismiss(are_idle=not status)
    mpi.sleep_until(world.Ibarrier(), meanwhile=lambda: mpi.receive_all(world))
    for dismissal in dismissals:
        mpi.sleep_until(dismissal)
    ledger.job.tidy()
    return ledger, status
