from snakemake.utils import min_version

min_version("9.10")

from leanbci.study import jobs
from leanbci.study.workflow import LEANBCI, drop_idle_rate_limit, one_of, plain_errors, plan_for

# No `configfile:` here: Snakemake would merge the user's study into the default one.
plan = plan_for(workflow.config_settings.configfiles, workflow.config_settings.config)
R = plan.root
drop_idle_rate_limit(workflow.scheduling_settings)


wildcard_constraints:
    dataset=one_of(plan.data),
    analysis=one_of(plan.study.analyses),
    subject="[^/]+",


include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        plan.table_files([*plan.study.tables, *plan.overviews]),
        R / "scores.csv",
        R / "report.html",
