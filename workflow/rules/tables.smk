rule table:
    input:
        results=lambda w: build.inputs_of(w.table),
        published=plan.published_values(),
        marks=lambda w: plan.marks(w.table),
    output:
        report(
            R / "tables/{table}.csv",
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{table}"},
        ),
        multiext(f"{R}/tables/{{table}}", ".md", ".tex"),
    log:
        R / "logs/tables/{table}.log",
    wildcard_constraints:
        table=one_of(plan.study.tables),
    localrule: True
    params:
        job=lambda w: jobs.table(plan, w.table),
        out=lambda w: R,
    shell:
        command("tables {input.results:q} {params.job.arguments:q} --out {params.out:q} &> {log:q}")


rule overview:
    input:
        results=lambda w: build.inputs_of("scores"),
        published=plan.published_values(),
        marks=plan.marks("scores"),
    output:
        [
            (
                report(
                    file,
                    caption="../report/overview.rst",
                    category="Overview",
                    labels={"table": file.stem},
                )
                if file.suffix == ".csv"
                else file
            )
            for file in plan.overview_files()
        ],
    log:
        R / "logs/tables/overview.log",
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda w: jobs.overview(plan),
        out=lambda w: R,
    shell:
        command("tables {input.results:q} {params.job.arguments:q} --out {params.out:q} &> {log:q}")


rule selections:
    input:
        models=lambda w: build.inputs_of("selections"),
        marks=plan.marks("selections"),
    output:
        report(
            R / "tables/selections.csv",
            caption="../report/overview.rst",
            category="Overview",
            labels={"table": "selections"},
        ),
        multiext(f"{R}/tables/selections", ".md", ".tex"),
    log:
        R / "logs/tables/selections.log",
    localrule: True
    params:
        job=lambda w: jobs.selections(),
        out=lambda w: R,
    shell:
        command("tables {input.models:q} {params.job.arguments:q} --out {params.out:q} &> {log:q}")


for target, files in plan.targets().items():

    rule:
        name:
            target
        input:
            files,
