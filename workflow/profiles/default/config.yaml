# Snakemake finds this through the link `profiles` beside the Snakefile.
keep-going: true # one unreadable subject does not cost the others' work
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy # the default solver takes longer than most of these jobs
scheduler-subsample: 32 # or each round would look at every waiting job, which is quadratic
quiet: [host, reason] # not `rules`, which would hide the errors too
