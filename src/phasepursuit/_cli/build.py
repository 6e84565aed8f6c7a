"""`phasepursuit build`: run the pipeline in the working folder, with or without a checkout."""

import argparse
import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "build",
        help="build the paper's figures, or a study of your own",
        usage="phasepursuit build [TARGET ...] [--config KEY=VALUE ...] [Snakemake's flags]",
        description="Build into figures/ and results/ of the working folder. With no target, that "
        "is every figure and table of the paper. Other targets: figures/fig5.pdf, audit, extras, "
        "archive, figures/report.html. Put targets before --config, whose keys include trials=5 "
        "for a quick look, and study=FILE for your own study. -n shows what would run.",
        add_help=False,
        prefix_chars="\0",  # every flag is Snakemake's
    )
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.set_defaults(print_help=parser.print_help)


def run(arguments: argparse.Namespace) -> int:
    from phasepursuit._studies.home import HOME

    if {"-h", "--help"} & set(arguments.words):
        arguments.print_help()
        return 0
    if not all(map(find_spec, ("snakemake", "pandas", "pydantic", "seaborn"))):
        raise ImportError(
            "build needs the pipeline extra. Install the package again with [pipeline] after its "
            "path, as in: pip install '.[pipeline]'"
        )
    is_elsewhere = any(word.startswith(("-d", "--dir")) for word in arguments.words)
    if not is_elsewhere and not os.access(".", os.W_OK):
        raise PermissionError(
            f"{Path.cwd()} cannot be written. Build in another folder, or use --directory."
        )
    # Under `python -m`, a user's file such as random.py would stand in for a module.
    if sys.path[0] == str(Path.cwd()) and not sys.flags.safe_path:
        del sys.path[0]
    from snakemake import cli

    return cli.main([f"--snakefile={HOME / 'Snakefile'}", *arguments.words])
