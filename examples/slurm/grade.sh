#!/bin/sh
# Grades a class as a Slurm job array, and then joins the shards into OUT/results.json and
# OUT/report.html. Every node needs `toolkit` on its PATH and must see the same files.
#
#   ./grade.sh ASSIGNMENT.toml SUBMISSIONS OUT SHARDS
#
# Slurm's own variables choose the rest, such as SBATCH_PARTITION and SBATCH_TIMELIMIT. CPUS sets
# the cores of each shard. After a timeout or a lost node, run it again: finished work is kept.
set -eu

case "${1-}" in
--shard)
    exec toolkit grade "$2" "$3" --out "$4/shard-$SLURM_ARRAY_TASK_ID" \
        --shard "$SLURM_ARRAY_TASK_ID/$5" --jobs "${SLURM_CPUS_PER_TASK:-1}"
    ;;
--join)
    out=$4
    shards=$5
    set --
    for shard in $(seq "$shards"); do
        set -- "$@" "$out/shard-$shard"
    done
    toolkit report "$@" --format json -o "$out/results.json"
    exec toolkit report "$out" --format html -o "$out/report.html"
    ;;
esac

if [ $# -ne 4 ]; then
    echo "usage: $0 ASSIGNMENT.toml SUBMISSIONS OUT SHARDS" >&2
    exit 2
fi
mkdir -p "$3"
# A shard that is lost must be missed, and not stood in for by an earlier run. Its verdicts stay.
rm -f "$3"/shard-*/results.json "$3/results.json" "$3/report.html"
array=$(sbatch --parsable --job-name grade --array "1-$4" --cpus-per-task "${CPUS:-1}" \
    --output "$3/shard-%a.log" "$0" --shard "$@")
# It runs even after a shard has failed, so that its log says which one is missing.
sbatch --job-name join --dependency "afterany:${array%%;*}" --output "$3/join.log" "$0" --join "$@"
