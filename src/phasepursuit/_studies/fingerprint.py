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
_DIGITS = 16  # of SHA-256


class Sources:
    """The source files as they are now. Each is read once."""

    def __init__(self) -> None:
        self._read = cache(_read)

    def hashes(self, modules: Iterable[str], user_file: str | None = None) -> dict[str, str]:
        """By each file's path in the package or, for a user's file, in the working folder."""
        waiting = [file for module in modules for file in _files(module, _SOURCE)]
        folder = Path(user_file).absolute().parent if user_file else None
        if user_file:
            waiting.append(Path(user_file).absolute())
        found: dict[str, str] = {}
        for file in waiting:  # it grows as we go
            name, checksum, imported = self._read(file, None if _is_ours(file) else folder)
            if name not in found:
                found[name] = checksum
                waiting += imported
        return dict(sorted(found.items()))


def changed_files(hashes: Iterable[tuple[str, str]], root: Path) -> list[str]:
    """Those files, given by name and hash, that are different now."""

    def current(name: str) -> str | None:
        path = (_SOURCE if name.startswith(f"{_PACKAGE}/") else root) / name
        return _hash(path.read_bytes()) if path.is_file() else None

    return sorted({name for name, recorded in hashes if current(name) != recorded[:_DIGITS]})


@cache
def versions(*packages: str) -> dict[str, str]:
    names = _PACKAGE, "numpy", "scipy", *packages
    return {"python": platform.python_version()} | {name: _version(name) for name in names}


@cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


@cache
def _is_ours(file: Path) -> bool:
    return file.is_relative_to(_SOURCE / _PACKAGE)


def _read(file: Path, user_folder: Path | None) -> tuple[str, str, set[Path]]:
    """A file's name, its hash, and the files that it imports."""
    source, imported = file.read_bytes(), set()
    for level, choices in _imports(source):
        for root in [file.parents[level - 1]] if level else filter(None, [_SOURCE, user_folder]):
            imported.update(next(filter(None, (_files(it, root) for it in choices)), []))
    if file == _SOURCE / _PACKAGE / "_solve.py":  # it finds the methods by name, as it runs
        for method in registry.METHODS:
            imported.update(_files(registry.module_name(method), _SOURCE))
    name = Path(os.path.relpath(file, _SOURCE if _is_ours(file) else None)).as_posix()
    return name, _hash(source), imported


def _hash(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:_DIGITS]


def _files(module: str, root: Path) -> list[Path]:
    if root is _SOURCE and module.partition(".")[0] != _PACKAGE:
        return []  # installed packages go by their versions
    parts = module.split(".")
    stem = root.joinpath(*parts)
    files = [file for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file()]
    if files and root is not _SOURCE:  # ours only pass names on, but a user's may hold anything
        parents = (root.joinpath(*parts[:end], "__init__.py") for end in range(1, len(parts)))
        files += filter(Path.is_file, parents)
    return files


@cache
def _imports(source: bytes) -> list[tuple[int, list[str]]]:
    """For each import, its number of leading dots and the modules that it may mean, best first."""
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return []  # the job that imports it reports this better
    found = []
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            found += [(0, [alias.name]) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = node.module or "__init__"
            prefix = f"{node.module}." if node.module else ""
            found += [(node.level, [prefix + alias.name, parent]) for alias in node.names]
    return found


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, without the expressions: they are most of the tree, and import nothing."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)
