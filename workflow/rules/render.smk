rule figure:
    """Draw a summary."""
    input:
        inputs_of(plan.FIGURE),
    output:
        plan.FIGURE,
        report(
            "figures/{name}.png",
            caption="../report/caption.rst",
            category="Figures",
            labels={"Figure": "{name}"},
        ),
    log:
        "results/logs/figure/{name}.log",
    wildcard_constraints:
        name=one_of(PLAN.names(tables=False)),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of(plan.FIGURE),
    script:
        "../scripts/figure.py"


rule table:
    """Set a summary as a table, in LaTeX, Markdown and HTML."""
    input:
        inputs_of(plan.TABLE),
    output:
        tex=plan.TABLE,
        md="figures/{name}.md",
        html=report(
            "figures/{name}.html",
            caption="../report/caption.rst",
            category="Tables",
            labels={"Table": "{name}"},
        ),
    log:
        "results/logs/table/{name}.log",
    wildcard_constraints:
        name=one_of(PLAN.names(tables=True)),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of(plan.TABLE),
    script:
        "../scripts/table.py"
