#!/bin/bash
# One MPI job under PBS. Its arguments go to `python -m rde_mpi`.
#
#   Torque:            qsub -l nodes=1:ppn=51 -F "--algorithm rde jso" jobs/pbs.sh
#   PBS Pro, OpenPBS:  qsub -V -l select=51:ncpus=1:mpiprocs=1 -l walltime=00:30:00 \
#                          -- "$PWD/jobs/pbs.sh" --algorithm rde jso
#
# Activate your Python environment first. If the time runs out, submit the same line again.
#PBS -N rde-mpi
#PBS -l walltime=00:30:00
#PBS -j oe
#PBS -V
set -euo pipefail

cd "$PBS_O_WORKDIR"
exec mpirun -n "$(wc -l < "$PBS_NODEFILE")" "${PYTHON:-python}" -m rde_mpi "$@"
