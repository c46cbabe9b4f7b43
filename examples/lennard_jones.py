"""The energy of a Lennard-Jones cluster of seven atoms, as a user's problem.

python -m rde_mpi --problem examples/lennard_jones.py:energy --algorithm rde lsrtde
"""

import numpy as np

N_ATOMS = 7
FIRST, SECOND = np.triu_indices(N_ATOMS, k=1)


def energy(points):
    """Take (n, 21) coordinates, and return (n,) energies in units of the pair well's depth."""
    atoms = points.reshape(len(points), N_ATOMS, 3)
    squared_distances = np.square(atoms[:, FIRST] - atoms[:, SECOND]).sum(axis=2)
    with np.errstate(divide="ignore", over="ignore"):  # coinciding atoms give +inf
        attraction = squared_distances**-3
        return 4 * (attraction * (attraction - 1)).sum(axis=1)


energy.bounds = [(-1.5, 1.5)] * (3 * N_ATOMS)
energy.vectorized = True
# The pentagonal bipyramid: -16.505384 in Wales and Doye (1997), here to more digits.
energy.optimum = -16.505384168012
