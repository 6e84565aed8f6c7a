import os
import re
import sys
from pathlib import Path

from phasepursuit._audit.planning import AUDIT, add_audit
from phasepursuit._studies import plan, workspace
from phasepursuit._studies.config.reading import ConfigError

ROOT = Path(workflow.basedir)
ENVIRONMENT = str(ROOT / "environment.yml")

workspace.allow_spaces()
try:
    PLAN = plan.Plan(config, ROOT / "config")
except ConfigError as mistake:
    sys.exit(f"Error in {mistake}")
add_audit(PLAN)


def inputs_of(pattern):
    def inputs(wildcards):
        path = pattern.format(**wildcards)
        # Snakemake remembers only what it built here itself, and trusts any other file that exists.
        if PLAN.is_stale(path):
            workflow.dag.forcefiles.add(path)
        return PLAN.job(path)[0]

    return inputs


def recipe_of(pattern):
    return lambda wildcards: PLAN.job(pattern.format(**wildcards))[1]


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def with_suffix(paths, *suffixes):
    return [path for path in paths if path.endswith(suffixes)]


def reference_files(wildcards):
    if any(study.note for study in PLAN.studies.values()):
        sys.exit("Error: the reference holds the studies as written; leave out --config.")
    files = PLAN.targets("paper") + PLAN.targets("extra")
    if AUDIT in PLAN.jobs:
        files += [AUDIT, "figures/audit.md", "figures/image.png"]
    return with_suffix(files, ".csv", ".md", ".png")


wildcard_constraints:
    study="[^/]+",
    case="[^/]+",
    run="[^/]+",
    selection="[^/]+",
    batch=r"\d+-\d+",


onstart:
    global LOCK
    try:
        LOCK = workspace.lock()
    except ConfigError as mistake:
        sys.exit(f"Error: {mistake}")
