from snakemake.utils import min_version

min_version("9.10")

from leanbci.study import jobs
from leanbci.study.paths import plain_folder, plain_path
from leanbci.study.workflow import build_of, command, one_of, plan_of

# No `configfile:` here: Snakemake would merge the user's study into the default one.
plan = plan_of(workflow, config, is_main=workflow.snakefile == workflow.main_snakefile)
build = build_of(workflow, plan)
R = plan.root


report: "workflow/report/workflow.rst"


wildcard_constraints:
    dataset=one_of(plan.data),
    analysis=one_of(plan.study.analyses),
    subject="[^/]+",


rule all:
    input:
        plan.table_files([*plan.study.tables, "selections"]),
        plan.overview_files(),
        R / "report.html",


include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"


onstart:
    build.start()


onerror:
    build.write_what_can_be()
