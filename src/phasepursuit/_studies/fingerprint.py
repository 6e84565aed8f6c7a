"""Identify the code that a job runs, so that an edit reruns exactly the jobs that it can change.

A job's code is its own modules and all that they import, found by reading them, not running them.
"""

import ast
import hashlib
import os
import platform
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from phasepursuit._solvers import registry

_SOURCE = Path(__file__).parents[2]
_PACKAGE = "phasepursuit"


def code_hashes(modules: Iterable[str], user_file: str | None = None) -> dict[str, str]:
    """A hash for each file, by its path in the package or, for a user's, in the working folder."""
    waiting = [file for module in modules for file in _files(module, _SOURCE)]
    roots = [_SOURCE]
    if user_file:
        waiting.append(Path(user_file).absolute())
        roots.append(waiting[-1].parent)
    found: set[Path] = set()
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += _imported_files(file, tuple(roots))
    return dict(sorted((_name(file), _hash(file)) for file in found))


def changed_files(hashes: Iterable[tuple[str, str]], root: Path) -> list[str]:
    """Those code files, given by name and hash, that are different now."""

    def current(name: str) -> str | None:
        path = (_SOURCE if name.startswith(f"{_PACKAGE}/") else root) / name
        return _hash(path) if path.is_file() else None

    return sorted({name for name, recorded in hashes if current(name) != recorded})


@cache
def versions(*packages: str) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in (_PACKAGE, "numpy", "scipy", *packages):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed"
    return found


def _name(file: Path) -> str:
    ours = file.is_relative_to(_SOURCE / _PACKAGE)
    return Path(os.path.relpath(file, _SOURCE if ours else None)).as_posix()


def _hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16]


def _files(module: str, root: Path) -> list[Path]:
    if root == _SOURCE and module.partition(".")[0] != _PACKAGE:
        return []  # installed packages go by their versions
    stem = root.joinpath(*module.split("."))
    return [file for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file()]


def _imported_files(file: Path, roots: tuple[Path, ...]) -> Iterator[Path]:
    for level, choices in _imports(file.read_bytes()):
        for root in [file.parents[level - 1]] if level else roots:
            yield from next(filter(None, (_files(module, root) for module in choices)), [])
    if file == _SOURCE / _PACKAGE / "_solve.py":  # it finds the methods by name, as it runs
        for method in registry.METHODS:
            yield from _files(registry.module_name(method), _SOURCE)


@cache
def _imports(source: bytes) -> list[tuple[int, list[str]]]:
    """For each import, its number of leading dots and the modules that it may mean, best first."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return []  # the job that imports it reports this better
    found = []
    for node in nodes:
        if isinstance(node, ast.Import):
            found += [(0, [alias.name]) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = node.module or "__init__"
            prefix = f"{node.module}." if node.module else ""
            found += [(node.level, [prefix + alias.name, parent]) for alias in node.names]
    return found
