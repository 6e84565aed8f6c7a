PLAN.add(
    "results/image.npz", "image", {"side": 256, "masks": 6, "snr_db": 25, "seed": PLAN.config.seed}
)
PLAN.add("results/gallery.npz", "gallery", {"photons": 1000, "seed": PLAN.config.seed})
for name in ("image", "gallery"):
    files = [f"figures/{name}.{suffix}" for suffix in ("csv", "pdf", "png")]
    PLAN.add(files, "image_figure", {"kind": name}, [f"results/{name}.npz"])


rule image:
    """Recover a complex image from its coded diffraction patterns, without a matrix."""
    output:
        "results/image.npz",
    log:
        "results/logs/image.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/image.py"


rule gallery:
    """Recover a synthetic specimen through each instrument."""
    output:
        "results/gallery.npz",
    log:
        "results/logs/gallery.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/gallery.py"


rule image_figure:
    """Draw the image or the gallery."""
    input:
        arrays="results/{name}.npz",
    output:
        multiext("figures/{name}", ".csv", ".pdf", ".png"),
    log:
        "results/logs/{name}_figure.log",
    wildcard_constraints:
        name="image|gallery",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/image_figure.py"
