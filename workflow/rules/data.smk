onstart:
    with plain_errors():
        pending = [job for job in workflow.dag.needrun_jobs() if job.rule.name == "download"]
        jobs.check_downloads(plan, [job.wildcards.path for job in pending])


# Only files that are missing have this rule, so not even --forceall deletes a user's recordings.
rule download:
    output:
        "{path}",
    log:
        R / "logs/download/{path}.log",
    wildcard_constraints:
        path=one_of(plan.downloads),
    localrule: True
    params:
        arguments=lambda w: jobs.download(plan, w.path),
    shell:
        "{LEANBCI} download {params.arguments:q} 2>&1 | tee {log:q}"


rule simulate:
    output:
        directory(R / "simulated/{dataset}/{subject}"),
    log:
        R / "logs/simulate/{dataset}/{subject}.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        job=lambda w: jobs.simulate(plan, w.dataset),
    shell:
        "{LEANBCI} simulate {params.job.arguments:q} --subjects={wildcards.subject:q}"
        " --out {output:q} &> {log:q}"


rule epoch:
    input:
        lambda w: plan.data[w.dataset].inputs(w.subject),
    output:
        R / "epochs/{dataset}/{subject}.h5",
    log:
        R / "logs/epoch/{dataset}/{subject}.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        job=lambda w: jobs.epoch(plan, w.dataset, w.subject),
    shell:
        "{LEANBCI} epoch {params.job.arguments:q} --subject={wildcards.subject:q}"
        " --out {output:q} &> {log:q}"
