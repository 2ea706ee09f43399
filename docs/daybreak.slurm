#!/usr/bin/env bash
# One morning's update on a Slurm cluster:  sbatch daybreak.slurm outbreak/model.toml [options of update]
#SBATCH --job-name=daybreak
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=64
#SBATCH --mem=0
#SBATCH --time=02:00:00
# Two updates of one folder must not overlap, so wait for any earlier job of this name.
#SBATCH --dependency=singleton
# A job that is stopped continues from its last finished day.
#SBATCH --requeue
set -euo pipefail

# Load your site's MPI here, for example:
# module load openmpi

# pmix suits Open MPI, and pmi2 suits MPICH, MVAPICH and Intel MPI. `srun --mpi=list` shows what the site has.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=1 \
  daybreak update "$@" --mpi --threads "$SLURM_CPUS_PER_TASK"
