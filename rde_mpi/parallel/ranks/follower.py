"""A rank other than 0 while a job runs: it asks for runs, and reports what it has done."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from rde_mpi.errors import JobFailed, Stopped
from rde_mpi.parallel.ranks import mpi
from rde_mpi.parallel.worker.crew import Briefing, Crew, Timed

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

# Dozens of ranks that woke more often would slow the runs on a small machine.
_NAP_SECONDS = 0.25
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.001, 0.02


class Report(NamedTuple):
    """Rank 0 answers one that wants work with a list of tasks, and ends the job with a status."""

    rank: int
    done: list[Timed]
    wants_work: bool
    halt: JobFailed | Stopped | None


def follow(world: "Intracomm", new_crew: Callable[[Briefing], Crew]) -> int:
    """Work until rank 0 ends the job, and return the exit status."""
    news = mpi.broadcast(world)
    if isinstance(news, int):
        return news
    briefing, leaders_host = news
    crew, clock = new_crew(briefing), mpi.Clock()
    # Synchronous, so that completion shows that rank 0 is alive and has received it.
    sending, sent_at = world.issend(Report(world.rank, [], True, None), 0, mpi.TAG), 0.0
    is_asking, may_get_more, nap = True, True, _FIRST_WAIT_SECONDS
    done: list[Timed] = []
    halt: JobFailed | Stopped | None = None
    status = None
    while status is None:
        if halt:
            time.sleep(_NAP_SECONDS)
        else:
            try:
                done += crew.poll(nap)
            except (JobFailed, Stopped) as error:
                halt = error
                crew.dismiss(are_idle=False)
        for message in mpi.receive_all(world):
            if isinstance(message, int):
                status = message
            elif not halt:
                crew.take(message)
                is_asking, may_get_more = False, bool(message)
        wants_work = crew.is_idle and may_get_more and not is_asking and not halt
        waited = clock.now() - sent_at
        # Rank 0 gets about 100 reports of progress a second at most, however many ranks there are.
        has_news = halt or wants_work or (done and waited > world.size / 100)
        if not sending.Test():
            if waited > mpi.SILENCE_SECONDS:
                mpi.abort_on_silence(world, 0, leaders_host)
        elif status is None and (has_news or waited > mpi.SILENCE_SECONDS / 6):
            sending = world.issend(Report(world.rank, done, wants_work, halt), 0, mpi.TAG)
            done, sent_at = [], clock.now()
            if wants_work:
                is_asking, nap = True, _FIRST_WAIT_SECONDS
        is_waiting = is_asking or wants_work
        nap = min(1.5 * nap, _LONGEST_WAIT_SECONDS) if is_waiting else _NAP_SECONDS
    crew.dismiss(are_idle=not status)
    mpi.sleep_until(sending)
    mpi.sleep_until(world.Ibarrier())
    return status
