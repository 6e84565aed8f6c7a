from phasepursuit._audit.planning import AUDIT_PAGE, PARTS, TALLIES, WF_TRIALS

DEFAULT_METHOD = ["figures/extra/default.csv", "figures/extra/default.md"]
KEPT_PARTS = {
    "paper": [*PLAN.targets("paper"), WF_TRIALS],
    "default": DEFAULT_METHOD,
    "extras": PLAN.targets("extra"),
    "leaderboard": [
        *(path for path in PLAN.targets("leaderboard") if "time" not in path),
        *PLAN.outputs.get(RANKING, []),
    ],
    "audit": [TALLIES, AUDIT, PARTS, "figures/audit.md"],
}
IMAGES = ["figures/image.png", "figures/gallery.png"] if AUDIT in PLAN.jobs else []


rule audit:
    """Judge each claim, proposition and table cell of the paper."""
    input:
        tallies=TALLIES,
    output:
        csv=AUDIT,
        parts=PARTS,
        md="figures/audit.md",
        html=report(
            AUDIT_PAGE,
            caption="../report/audit.rst",
            category="Audit",
            labels={"Page": "claims and verdicts"},
        ),
        versions=report(
            "figures/versions.html",
            category="Audit",
            labels={"Page": "software versions"},
        ),
    log:
        "results/logs/audit.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/audit.py"


rule tally:
    """Condense the audit's trials into the sums from which every verdict follows."""
    input:
        scores=outputs_of("score", needed_by=TALLIES),
    output:
        TALLIES,
    log:
        "results/logs/tally.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/tally.py"


rule wf_trials:
    """WF's errors in each trial of Fig. 6, by which `verify` tells chaos from a change."""
    input:
        scores=outputs_of("score", needed_by=WF_TRIALS),
    output:
        WF_TRIALS,
    log:
        "results/logs/wf_trials.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        recipe=recipe,
    script:
        "../scripts/wf_trials.py"


rule verify:
    """Build the paper, try the default method and the audit, and name each number that moved."""
    input:
        summaries=with_suffix(PLAN.targets("paper") + planned_among(DEFAULT_METHOD), ".csv"),
        wf_trials=planned_among([WF_TRIALS]),
        rest=PLAN.targets("paper"),
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        home=str(ROOT),
    script:
        "../scripts/verify.py"


rule reference:
    """Make the present numbers the reference. Review the change with git."""
    input:
        to_keep(*KEPT_PARTS.values(), IMAGES),
    log:
        "results/logs/reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/reference.py"


for part, kept_files in KEPT_PARTS.items():

    rule:
        """The same for one part of the reference, which is all that is then built."""
        name:
            f"reference_{part}"
        input:
            to_keep(kept_files),
        log:
            f"results/logs/reference_{part}.log",
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/reference.py"
