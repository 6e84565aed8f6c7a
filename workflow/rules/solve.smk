rule solve:
    """Run one method, from one start, on a batch of trials."""
    input:
        inputs_of(plan.ESTIMATES),
    output:
        plan.ESTIMATES,
    log:
        "results/logs/solve/{study}/{case}/{run}/{batch}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=30 if PLAN.config.backend == "native" else 24 * 60,
    params:
        recipe=recipe_of(plan.ESTIMATES),
    script:
        "../scripts/solve.py"
