"""Errors whose message is all that the user needs: commands print them without a traceback."""


class InputError(ValueError):
    """An option, argument or file cannot be used. Commands exit with status 2."""


class DamagedFile(InputError):
    """A file is truncated, corrupted or not a result of rde-mpi."""


class NewerFormat(InputError):
    """A result file needs a later release. It is sound, so it is never set aside."""


class JobFailed(RuntimeError):
    """Work began and could not be finished. Commands exit with status 1."""
