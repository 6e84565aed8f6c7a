rule generate:
    """Draw a batch of trials: designs, signals and measurements."""
    output:
        "results/{study}/{case}/trials/{batch}.npz",
    log:
        "results/logs/generate/{study}/{case}/{batch}.log",
    wildcard_constraints:
        **ONE_PART,
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/generate.py"
