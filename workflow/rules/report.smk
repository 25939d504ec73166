rule erd:
    input:
        rules.epoch.output,
    output:
        R / "erd/{dataset}/{subject}.h5",
    log:
        R / "logs/erd/{dataset}/{subject}.log",
    resources:
        mem_mb=1000,
        runtime=3,
    params:
        job=lambda w: jobs.erd(plan, w.dataset),
    shell:
        "{LEANBCI} erd {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}"


rule report:
    input:
        results=[*plan.all_results(), *plan.erd_maps()],
        published=plan.published_values(),
        study=plain_path(plan.study.file),
        marks=plan.marks("report"),
    output:
        R / "report.html",
        directory(R / "figures"),
    log:
        R / "logs/report.log",
    threads: 4  # or as many as there are; the figures are drawn side by side
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=lambda w: jobs.report(plan),
    shell:
        "{LEANBCI} report {input.results:q} {params.job.arguments:q} --cores={threads}"
        " --out {R:q} &> {log:q}"
