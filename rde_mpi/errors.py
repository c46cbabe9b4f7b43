"""Errors whose message is all that the user needs: commands print them without a traceback."""

import traceback
from pathlib import Path


class InputError(ValueError):
    """An option, argument or file cannot be used. Commands exit with status 2."""


class DamagedFile(InputError):
    """A file is truncated, corrupted or not a result of rde-mpi."""


class NewerFormat(InputError):
    """A result file needs a later release. It is sound, so it is never set aside."""


class CommandFailed(RuntimeError):
    """Work began and did not end well. Commands exit with status 1."""


class JobFailed(CommandFailed):
    """A job could not be finished, and can be resumed."""


class RunFailed(JobFailed):
    """An algorithm failed in one run, which says nothing against the job's other runs."""


class Stopped(KeyboardInterrupt):
    """A signal asked the job to stop. Commands exit with 128 plus its number."""

    def __init__(self, signal_number: int) -> None:
        super().__init__(signal_number)
        self.signal_number = signal_number


def explain(error: BaseException) -> str:
    """Return the error's last line, then its traceback from the first frame that is not ours."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (str(Path(__file__).parent), "cython_core/")
    theirs = [frame for frame in frames if not frame.filename.startswith(ours)] or frames
    summary = "".join(traceback.format_exception_only(error))
    return (summary + "".join(traceback.format_list(theirs))).rstrip()


def problem_failure(cause: str, where: str) -> str:
    return (
        f"{cause}\nYour problem failed at {where}. Mend it and add --keep, which keeps what is "
        "finished; or add --on-failure continue, which counts such a point as failed and goes on."
    )
