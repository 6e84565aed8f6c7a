rule score:
    """Judge each estimate that a figure or table needs against the truth."""
    input:
        inputs_of(plan.SCORES),
    output:
        plan.SCORES,
    log:
        "results/logs/score/{study}/{selection}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of(plan.SCORES),
    script:
        "../scripts/score.py"


rule aggregate:
    """Reduce scores to the numbers of one figure or table, with 95% intervals."""
    input:
        inputs_of(plan.SUMMARY),
    output:
        plan.SUMMARY,
    log:
        "results/logs/aggregate/{name}.log",
    wildcard_constraints:
        name=one_of(PLAN.names()),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of(plan.SUMMARY),
    script:
        "../scripts/aggregate.py"
