# One machine. On a shared one, add e.g. --cores 8 --resources mem_mb=32000.
cores: all
rerun-incomplete: true
scheduler: greedy # the default starts a solver for each choice of jobs
