#!/bin/bash
# One MPI job. Its arguments go to `python -m rde_mpi`; sbatch's own options override those below.
#
#   sbatch jobs/slurm_mpi.sh --algorithm rde jso --out "$SCRATCH/results"
#
# Activate your Python environment first. If the time runs out, submit the same line again.
#SBATCH --job-name=rde-mpi
#SBATCH --ntasks=51
#SBATCH --mem-per-cpu=300M
#SBATCH --time=00:30:00
#SBATCH --signal=USR1@30
set -euo pipefail

# pmi2 suits MPICH and Intel MPI. For Open MPI, export SLURM_MPI_TYPE=pmix before submitting.
exec srun --mpi="${SLURM_MPI_TYPE:-pmi2}" --kill-on-bad-exit "${PYTHON:-python}" -m rde_mpi "$@"
