import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest


class Project:
    """A throwaway copy of the project, with studies of its own, driven as a user would."""

    def __init__(self, root, folder, own_source=False, **studies):
        self.folder, self.source = folder, (folder if own_source else root) / "src"
        ignored = shutil.ignore_patterns("__pycache__", "paper", "extra", "audit", "contest-*")
        for name in ["workflow", "profiles", "config", "benchmarks"] + ["src"] * own_source:
            shutil.copytree(root / name, folder / name, ignore=ignored)
        shutil.copy(root / "Snakefile", folder)
        # As in a real checkout, the interpreter too lies on the path with spaces.
        (folder / ".venv").symlink_to(sys.prefix)
        self.python = folder / ".venv" / os.path.relpath(sys.executable, sys.prefix)
        (folder / "config/paper").mkdir()
        for name, text in studies.items():
            (folder / f"config/paper/{name}.yaml").write_text(text)

    def snakemake(self, *arguments, succeeds=True, **variables):
        environment = os.environ | {"PYTHONPATH": str(self.source)} | variables
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        done = subprocess.run(
            [self.python, "-m", "snakemake", *arguments],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a terminal
        )
        self.status = done.returncode
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def would_rebuild(self, *arguments):
        """The first output of each job in a dry run."""
        return set(re.findall(r"^ +output: ([^,\n]+)", self.snakemake("-n", *arguments), re.M))

    @contextmanager
    def edited(self, name, old, new):
        path = self.folder / name
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new, 1))
        try:
            yield
        finally:
            path.write_text(text)


@pytest.fixture(scope="session")
def new_project(root, tmp_path_factory):
    return lambda **given: Project(root, tmp_path_factory.mktemp("x") / "with spaces", **given)
