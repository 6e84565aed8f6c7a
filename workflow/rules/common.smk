import os
import re
import sys
from pathlib import Path

from phasepursuit._studies import plan, workspace
from phasepursuit._studies.reading import ConfigError

ROOT = Path(workflow.basedir)
ENVIRONMENT = str(ROOT / "environment.yml")

try:
    PLAN = plan.Plan(config, ROOT / "config")
except ConfigError as mistake:
    sys.exit(f"Error in {mistake}")


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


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
