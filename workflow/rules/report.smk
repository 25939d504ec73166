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
        command("erd {input:q} {params.job.arguments:q} --out {output:q} &> {log:q}")


rule report:
    input:
        results=lambda w: build.inputs_of("report"),
        published=plan.published_values(),
        study=plain_path(plan.study.file),
        marks=plan.marks("report"),
    output:
        report(
            R / "report.html",
            caption="../report/page.rst",
            category="Overview",
            labels={"table": "the whole report"},
        ),
        report(
            directory(R / "figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        R / "logs/report.log",
    threads: 4  # or as many as there are; the figures are drawn side by side
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=lambda w: jobs.report(plan),
        out=lambda w: R,
    shell:
        command(
            "report {input.results:q} {params.job.arguments:q} --cores={threads}"
            " --out {params.out:q} &> {log:q}",
            served=False,
        )
