rule score:
    """Judge each estimate that a figure or table needs against the truth."""
    input:
        trials=outputs_of("generate", needed_by=plan.SCORES),
        estimates=outputs_of("solve", needed_by=plan.SCORES),
        bounds=outputs_of("bound", needed_by=plan.SCORES),
        times=outputs_of("clock", needed_by=plan.SCORES),
    output:
        "results/{study}/scores/{selection}.csv",
    log:
        "results/logs/score/{study}/{selection}.log",
    wildcard_constraints:
        study="[^/]+",
        selection="[^/]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/score.py"


rule aggregate:
    """Reduce scores to the numbers of one figure or table, with 95% intervals."""
    input:
        scores=outputs_of("score", needed_by=plan.SUMMARY),
        # Spectra are drawn from the first trial, which the scores do not hold.
        first_batch=outputs_of("generate", "solve", needed_by=plan.SUMMARY),
    output:
        "figures/{name}.csv",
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
        recipe=recipe,
    script:
        "../scripts/aggregate.py"
