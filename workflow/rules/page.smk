rule page:
    """One offline page: the report, the same from the kept results, or the leaderboard alone."""
    input:
        numbers=outputs_of("aggregate", "audit", "rank", needed_by="figures/{name}.html"),
        views=outputs_of("figure", "table", needed_by="figures/{name}.html"),
    output:
        "figures/{name}.html",
    log:
        "results/logs/page/{name}.log",
    wildcard_constraints:
        name="report|reference-report|leaderboard",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/page.py"
