rule select:
    input:
        lambda w: plan.features(w.analysis, w.subject),
    output:
        R / "analyses/{analysis}/{subject}/model.h5",
    log:
        R / "logs/select/{analysis}/{subject}.log",
    resources:
        mem_mb=1000,
        runtime=3,
    params:
        job=lambda w: jobs.select(plan, w.analysis),
    shell:
        command("select {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")


rule crossval:
    input:
        lambda w: plan.features(w.analysis, w.subject),
    output:
        R / "analyses/{analysis}/{subject}/crossval.h5",
    log:
        R / "logs/crossval/{analysis}/{subject}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda w: jobs.crossval(plan, w.analysis),
    shell:
        command("crossval {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")


rule transfer:
    input:
        rules.select.output,
        lambda w: plan.epochs_of(w.analysis, w.subject),
    output:
        R / "analyses/{analysis}/{subject}/transfer.h5",
    log:
        R / "logs/transfer/{analysis}/{subject}.log",
    resources:
        mem_mb=1500,
        runtime=5,
    params:
        job=lambda w: jobs.transfer(plan, w.analysis),
    shell:
        command("transfer {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")
