rule bound:
    """Compute the Cramér-Rao bounds of a batch of trials."""
    input:
        trials="results/{study}/{case}/trials/{batch}.npz",
    output:
        "results/{study}/{case}/bounds/{batch}.npz",
    log:
        "results/logs/bound/{study}/{case}/{batch}.log",
    wildcard_constraints:
        **ONE_PART,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/bound.py"
