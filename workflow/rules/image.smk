IMAGE = "results/image.npz"

PLAN.add(
    IMAGE,
    "image",
    {"side": 256, "masks": 6, "snr_db": 25, "seed": PLAN.config.seed},
    modules=["_studies.stages.image"],
    packages=["numba"],
)
PLAN.add(
    "figures/image.pdf",
    "image figure",
    {},
    [IMAGE],
    modules=["_plots.image", "_studies.csv_files"],
    packages=["pandas", "matplotlib", "seaborn"],
)


rule image:
    """Recover a complex image from its coded diffraction patterns, without a matrix."""
    input:
        inputs_of(IMAGE),
    output:
        IMAGE,
    log:
        "results/logs/image.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of(IMAGE),
    script:
        "../scripts/image.py"


rule image_figure:
    """Draw the image demonstration."""
    input:
        inputs_of("figures/image.pdf"),
    output:
        multiext("figures/image", ".csv", ".pdf", ".png"),
    log:
        "results/logs/image_figure.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe_of("figures/image.pdf"),
    script:
        "../scripts/image_figure.py"
