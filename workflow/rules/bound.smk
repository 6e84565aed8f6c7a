rule bound:
    """Compute the Cramér-Rao bounds of a batch of trials."""
    input:
        inputs_of(plan.BOUNDS),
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
        recipe=recipe_of(plan.BOUNDS),
    script:
        "../scripts/bound.py"
