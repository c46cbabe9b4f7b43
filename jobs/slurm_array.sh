#!/bin/bash
# A job array that needs no MPI, and a report that waits for it. Run this with bash, not sbatch:
#
#   bash jobs/slurm_array.sh SHARDS OUT [options of python -m rde_mpi]
#
# Activate your Python environment first. To resume, run the same line again.
# sbatch also reads SBATCH_PARTITION, SBATCH_ACCOUNT and the like from the environment.
set -euo pipefail
usage="usage: slurm_array.sh SHARDS OUT [options of python -m rde_mpi]"
shards=${1:?$usage} out=${2:?$usage}
shift 2

submit() { sbatch --parsable --ntasks=1 --time="${SBATCH_TIMELIMIT:-30}" "$@" | cut -d';' -f1; }

# sbatch reads each script from standard input, and passes it the arguments that follow.
array=$(submit --job-name=rde-mpi --array="1-$shards" --mem=500M --signal=B:USR1@30 \
    /dev/stdin "$shards" --out "$out" "$@" <<'SHARD'
#!/bin/bash
exec "${PYTHON:-python}" -m rde_mpi --shard "$SLURM_ARRAY_TASK_ID/$1" "${@:2}"
SHARD
)

# After any ending: the report uses what is finished and says what is missing.
report=$(submit --job-name=rde-report --dependency="afterany:$array" --mem=2G \
    /dev/stdin "$out" <<'REPORT'
#!/bin/bash
exec "${PYTHON:-python}" -m analysis report "$1" --out "$1/report"
REPORT
)
echo "Submitted array $array and report $report, which will be in $out/report"
