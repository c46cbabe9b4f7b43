"""Python code: a function in a file or module, or one that was passed in a call."""

from rde_mpi.usercode.python.describing import examine_file, examine_passed
from rde_mpi.usercode.python.generators import seed_generators
from rde_mpi.usercode.python.importing import look_first_in
from rde_mpi.usercode.python.mentions import versions_of
from rde_mpi.usercode.python.parcel import Parcel, Passed, delivered
from rde_mpi.usercode.python.program import PythonCode
from rde_mpi.usercode.python.survey import Survey

__all__ = [
    "Parcel",
    "Passed",
    "PythonCode",
    "Survey",
    "delivered",
    "examine_file",
    "examine_passed",
    "look_first_in",
    "seed_generators",
    "versions_of",
]
