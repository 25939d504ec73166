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


rule gather:
    input:
        lambda w: plan.features_of_all(w.analysis),
    output:
        R / "analyses/{analysis}/gathered.h5",
    log:
        R / "logs/gather/{analysis}.log",
    threads: 2
    resources:
        mem_mb=lambda w, input: 1000 + 8 * input.size_mb,
        runtime=30,
    params:
        job=lambda w: jobs.gather(plan, w.analysis),
    shell:
        command(
            "gather {input:q} {params.job.arguments:q} --cores={threads}"
            " --out {output:q} &> {log:q}"
        )


rule pool:
    input:
        lambda w: plan.features_of_all(w.analysis),
    output:
        R / "analyses/{analysis}/model.h5",
    log:
        R / "logs/pool/{analysis}.log",
    resources:
        mem_mb=lambda w, input: 1000 + 6 * input.size_mb,
        runtime=30,
    params:
        job=lambda w: jobs.pool(plan, w.analysis),
    shell:
        command("pool {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")


rule left_out:
    input:
        features=lambda w: plan.features(w.analysis, w.subject),
        gathered=rules.gather.output,
        epochs=lambda w: plan.baseline_epochs(w.analysis, w.subject),
    output:
        R / "analyses/{analysis}/{subject}/group.h5",
    log:
        R / "logs/left_out/{analysis}/{subject}.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda w: jobs.group(plan, w.analysis),
        epochs=lambda w, input: [f"--epochs={path}" for path in input.epochs],
    shell:
        command(
            "crossval {input.features:q} --gathered {input.gathered:q} {params.job.arguments:q}"
            " {params.epochs:q} --out {output:q} &> {log:q}"
        )
