NOTEBOOK = "figures/notebooks/{name}.html"
NOTEBOOKS = {"tour": [], "outage": ["figures/table1.csv", "figures/table2.csv"]}

for name, summaries in NOTEBOOKS.items():
    if PLAN.jobs.keys() >= set(summaries):
        source = ROOT / "workflow" / "notebooks" / f"{name}.py"
        # A notebook's comments are its text, so here every byte counts.
        settings = {"file": os.path.relpath(source), "sha256": file_checksum(source)}
        PLAN.add(NOTEBOOK.format(name=name), "execute", settings, summaries)


rule notebooks:
    """A tour of the library, and a walk from a cell of Table I down to one outage."""
    input:
        expand(NOTEBOOK, name=NOTEBOOKS),


rule notebook:
    """Execute a notebook, and keep it as a page."""
    input:
        summaries=outputs_of("aggregate", needed_by=NOTEBOOK),
    output:
        report(NOTEBOOK, category="Notebooks", labels={"Notebook": "{name}"}),
    log:
        "results/logs/notebook/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/execute.py"
