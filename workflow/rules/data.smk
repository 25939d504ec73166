rule simulate:
    output:
        directory(R / "simulated/{dataset}/{subject}"),
    log:
        R / "logs/simulate/{dataset}/{subject}.log",
    resources:
        mem_mb=2000,
        runtime=3,
    params:
        job=lambda w: jobs.simulate(plan, w.dataset),
    shell:
        command(
            "simulate {params.job.arguments:q} --subjects={wildcards.subject:q}"
            " --out {output:q} &> {log:q}"
        )


rule epoch:
    input:
        lambda w: plan.inputs(w.dataset, plan.subject_called(w.dataset, w.subject)),
    output:
        R / "epochs/{dataset}/{subject}.h5",
    log:
        R / "logs/epoch/{dataset}/{subject}.log",
    resources:
        mem_mb=2000,
        runtime=3,
    params:
        job=lambda w: jobs.epoch(plan, w.dataset, w.subject),
        subject=lambda w: plan.subject_called(w.dataset, w.subject),
        content=lambda w: jobs.content(plan, w.dataset, w.subject),
    shell:
        command(
            "epoch {params.job.arguments:q} --subject={params.subject:q}"
            " --out {output:q} &> {log:q}"
        )
