ARCHIVE = "figures/archive.tar.gz"


rule archive:
    """Pack the figures, tables, results and records with the source, configs and lock."""
    input:
        built=to_archive,
    output:
        ARCHIVE,
    log:
        "results/logs/archive.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        sources=source_names,
        root=str(ROOT),
        config=PLAN.config.model_dump(exclude_defaults=True),
    script:
        "../scripts/pack.py"
