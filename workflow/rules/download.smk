# Only files that are missing have a rule, so not even --forceall deletes a user's recordings.
for name, remotes in plan.downloads.items():

    rule:
        name:
            f"download_{name}"
        output:
            plain_folder(plan.study.datasets[name].folder) / "{file}",
        log:
            R / f"logs/download/{name}/{{file}}.log",
        wildcard_constraints:
            file=one_of(remotes),
        localrule: True
        params:
            arguments=lambda w, name=name: jobs.download(plan, name),
        shell:
            command("download {params.arguments:q} --file={wildcards.file:q} 2>&1 | tee {log:q}")


# It stands in for the subjects whose host does not answer, so that what needs them is not made.
rule unreachable:
    output:
        build.unreachable,
    log:
        R / "logs/download/unreachable.log",
    priority: -1
    localrule: True
    params:
        lines=lambda w: build.unreachable_in_words(),
    shell:
        "printf '%s\\n' {params.lines:q} > {log:q}; exit 1"
