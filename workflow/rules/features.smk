# Analyses that need the same features share one file.
rule features:
    input:
        rules.epoch.output,
    output:
        R / "features/{dataset}/{feature_set}/{subject}.h5",
    log:
        R / "logs/features/{dataset}/{feature_set}/{subject}.log",
    wildcard_constraints:
        feature_set=one_of(plan.feature_sets.values()),
    resources:
        mem_mb=1000,
        runtime=3,
    params:
        job=lambda w: jobs.features(plan, w.feature_set),
    shell:
        command("features {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")
