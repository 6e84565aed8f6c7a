# config → trials → estimates and bounds → scores → summaries → figures. See docs/pipeline.md.
from pathlib import Path

ROOT = Path(workflow.snakefile).resolve().parent
# Otherwise another Snakefile uses this one, and the config, console and default target are its own.
STANDALONE = len(workflow.included_stack) == 1

if STANDALONE:

    configfile: str(ROOT / "config" / "config.yaml")

    report: "workflow/report/workflow.rst"

    include: "workflow/rules/standalone.smk"


include: "workflow/rules/common.smk"
include: "workflow/rules/generate.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/bound.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/leaderboard.smk"
include: "workflow/rules/page.smk"
include: "workflow/rules/notebooks.smk"
include: "workflow/rules/image.smk"
include: "workflow/rules/benchmark.smk"
include: "workflow/rules/archive.smk"


rule:
    """Every figure and table of the paper or, with --config study=FILE, of your own study."""
    name:
        "all" if STANDALONE else "all_figures"
    default_target: STANDALONE
    input:
        DEFAULT_TARGETS,


rule extras:
    """Studies of what the paper leaves open."""
    input:
        PLAN.targets("extra"),


rerun_by_records()
