# strutlab takes its own lock, which ends with its process, and keeps its own record of what is done.
nolock: true
rerun-incomplete: true
drop-metadata: true
# The default scheduler solves a linear program each time a job ends.
scheduler: greedy
# All but source-cache, which Snakemake would keep in the home folder, and that may be read-only.
shared-fs-usage:
  [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
