rule bound:
    """Compute the Cramér-Rao bounds of a batch of trials."""
    input:
        PLAN.inputs(plan.BOUNDS),
    output:
        plan.BOUNDS,
    log:
        "results/logs/bound/{study}/{case}/{batch}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=PLAN.recipe(plan.BOUNDS),
    script:
        "../scripts/bound.py"
