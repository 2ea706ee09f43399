#!/usr/bin/env bash
# One morning's update on a Slurm cluster:  bash daybreak.slurm outbreak/model.toml [options of update]
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=64
#SBATCH --mem=0
#SBATCH --time=02:00:00
# A job that is started again continues from its last finished day, and adds to its log.
#SBATCH --requeue
#SBATCH --open-mode=append
# Slurm requeues a job that is pre-empted or loses a node, but not one that runs out of time. So ask for a warning.
#SBATCH --signal=B:USR1@120
set -euo pipefail

# A day that takes longer than the time limit would otherwise be tried for ever.
most_restarts=10

results_folder() {
  local model=${1:?Give the model file first, and then any options of update.} folder
  if [[ -d $model ]]; then folder=$model/results; else folder=$(dirname -- "$model")/results; fi
  while (($#)); do
    case $1 in
      --out) folder=${2:?--out needs a value.} ;;
      --out[=:]*) folder=${1#--out?} ;;
    esac
    shift
  done
  realpath -m -- "$folder"
}

# Outside a job, submit this script under a name that only its results folder has. Two updates of one folder must not
# overlap, so the job waits for any earlier one of that name. Other outbreaks do not wait.
if [[ -z ${SLURM_JOB_ID:-} ]]; then
  folder=$(results_folder "$@")
  name=daybreak-$(basename -- "$(dirname -- "$folder")")-$(cksum <<<"$folder" | cut -d ' ' -f 1)
  exec sbatch --job-name="$name" --dependency=singleton "$0" "$@"
fi

# Load your site's MPI here, for example:
# module load openmpi

out_of_time=false
trap 'out_of_time=true' USR1

# pmix suits Open MPI, and pmi2 suits MPICH, MVAPICH and Intel MPI. `srun --mpi=list` shows what the site has.
# The step runs in the background, since the shell handles no signal while it waits for one in the foreground.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=1 \
  daybreak update "$@" --mpi --threads "$SLURM_CPUS_PER_TASK" &
step=$!
status=0
wait "$step" || status=$?

if $out_of_time && ((status != 0)); then
  if ((${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    # Slurm ends the step with SIGTERM, on which Daybreak stops in good order.
    echo "The time limit is near, so the job goes back in the queue." >&2
    scontrol requeue "$SLURM_JOB_ID" || echo "Slurm refused that. Submit the job again to continue." >&2
  else
    echo "The job has been restarted $most_restarts times, and will not be again. Raise --time." >&2
  fi
  status=0
  wait "$step" || status=$?
fi
exit "$status"
