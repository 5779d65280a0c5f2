#!/bin/bash
# SPDX-License-Identifier: GPL-3.0-or-later
#SBATCH --job-name=stbc-ber
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=02:00:00
#SBATCH --requeue
#
# One rank on each node, with a thread on each core. If the job runs out of time, submit it
# again: it resumes from the output file, on any number of nodes.
mpirun --bind-to none gr_stbc ber --jobs "$SLURM_CPUS_PER_TASK" \
    --code rgy golden pga --constellation qam16 --snr 10:2:40 \
    --precision 0.05 --max-codewords 1e12 --seed 1 --output qam16.json
