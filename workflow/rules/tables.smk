rule table:
    input:
        results=lambda w: plan.table_inputs(w.table),
        published=plan.published_values(),
        marks=lambda w: plan.marks(w.table),
    output:
        plan.table_files(["{table}"]),
    log:
        R / "logs/tables/{table}.log",
    wildcard_constraints:
        table=one_of(plan.study.tables),
    localrule: True
    params:
        job=lambda w: jobs.table(plan, w.table),
    shell:
        "{LEANBCI} tables {input.results:q} {params.job.arguments:q} --out {R:q} &> {log:q}"


rule overview:
    input:
        results=plan.all_results(),
        published=plan.published_values(),
        marks=plan.marks("scores"),
    output:
        plan.overview_files(),
    log:
        R / "logs/tables/overview.log",
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda w: jobs.overview(plan),
    shell:
        "{LEANBCI} tables {input.results:q} {params.job.arguments:q} --out {R:q} &> {log:q}"


for target, files in plan.targets().items():

    rule:
        name:
            target
        input:
            files,
