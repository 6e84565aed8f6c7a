MEASURED = "results/benchmarks/{name}.csv"
BENCHMARKS = {
    "speed": (["convex", "auto"], ["csv", "md", "pdf", "png"]),
    "scaling": (["scaling"], ["csv", "pdf", "png"]),
}

for figure, (names, suffixes) in BENCHMARKS.items():
    for name in names:
        source = os.path.relpath(ROOT / "benchmarks" / f"{name}.py")
        PLAN.add(MEASURED.format(name=name), "measure", {"file": source})
    PLAN.add(
        [f"figures/{figure}.{suffix}" for suffix in suffixes],
        figure,
        {},
        [MEASURED.format(name=name) for name in names],
    )


rule measure:
    """Run one benchmark. It uses one core, but takes all local ones so that no job disturbs it."""
    output:
        "results/benchmarks/{name}.csv",
    log:
        "results/logs/measure/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1 if workflow.non_local_exec else workflow.cores
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        recipe=recipe,
    script:
        "../scripts/measure.py"


rule speed:
    """Our time against CVXPY's and solvephase's, as ratios."""
    input:
        convex="results/benchmarks/convex.csv",
        auto="results/benchmarks/auto.csv",
    output:
        multiext("figures/speed", ".csv", ".md", ".pdf", ".png"),
    log:
        "results/logs/speed.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/speed.py"


rule scaling:
    """Time and memory against the size of the image."""
    input:
        times="results/benchmarks/scaling.csv",
    output:
        multiext("figures/scaling", ".csv", ".pdf", ".png"),
    log:
        "results/logs/scaling.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/scaling.py"
