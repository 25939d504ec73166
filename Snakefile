from snakemake.utils import min_version

min_version("9.10")

from leanbci.study import jobs
from leanbci.study.paths import plain_folder, plain_path
from leanbci.study.workflow import LEANBCI, on_end, on_start, one_of, plan_for

# No `configfile:` here: Snakemake would merge the user's study into the default one.
plan = plan_for(workflow.config_settings.configfiles, workflow.config_settings.config)
R = plan.root


wildcard_constraints:
    dataset=one_of(plan.data),
    analysis=one_of(plan.study.analyses),
    subject="[^/]+",


onstart:
    on_start(workflow, plan)


# With downloads set aside, Snakemake may call an unfinished run a success.
onsuccess:
    on_end(workflow, plan)


onerror:
    on_end(workflow, plan)


include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        plan.table_files(plan.study.tables),
        plan.overview_files(),
        R / "report.html",
