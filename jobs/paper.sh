#!/bin/bash
# Regenerates Table I of arXiv:2404.16280 twice: as published, and with every algorithm held inside
# the box. Further arguments go to `python -m rde_mpi`. To resume, run the same line again.
#
#   bash jobs/paper.sh OUT                              on this machine's cores
#   LAUNCH="srun --mpi=pmi2" sbatch jobs/paper.sh OUT   under Slurm
#SBATCH --job-name=rde-paper
#SBATCH --ntasks=25
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
set -euo pipefail
out=${1:?usage: paper.sh OUT [options of python -m rde_mpi]}
shift
python=${PYTHON:-python}

published=(rde-2024 lshade-rsp ilshade-rsp-2021 hses-2018 ebowithcmar-2017 lshade)
inside=(rde lshade-rsp ilshade-rsp hses ebowithcmar lshade)

${LAUNCH:-} "$python" -m rde_mpi --runs 25 --populations none --out "$out" "$@" \
    --algorithm $(printf '%s\n' "${published[@]}" "${inside[@]}" | sort -u) > /dev/null

echo "Table I, as published"
"$python" -m analysis compare "$out" --baseline rde-2024 --algorithm "${published[@]}"
echo
echo "Table I, with every algorithm inside the box"
"$python" -m analysis compare "$out" --baseline rde --algorithm "${inside[@]}"
