"""From cases to stored results: plans, shards, merging, publishing, and driving Snakemake."""
