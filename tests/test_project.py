"""Files that say the same thing stay in step."""

import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement


@pytest.fixture(scope="module")
def declared(root):
    """Each extra's requirements by name, and under None the library's own."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {None: [*project["dependencies"], f"python{project['requires-python']}"]}
    groups |= project["optional-dependencies"]
    return {
        extra: {
            it.name: it.specifier for it in map(Requirement, lines) if it.name != "phasepursuit"
        }
        for extra, lines in groups.items()
    }


def test_the_conda_environment_is_the_pipelines(root, declared):
    lines = yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
    conda = {it.name: it.specifier for it in (Requirement(s) for s in lines if isinstance(s, str))}
    wanted = declared[None] | declared["mosek"] | declared["plot"] | declared["pipeline"]
    wanted |= {name: it for name, it in declared["dev"].items() if name.startswith("pytest")}
    del conda["pip"]
    assert conda == wanted


def test_the_lock_satisfies_every_requirement(root, declared):
    lock = (root / "requirements.lock").read_text()
    for requirements in declared.values():
        for name in requirements.keys() - {"python"}:
            pins = re.findall(rf"^{name}==(\S+)", lock, re.M)
            assert pins, name
            assert all(pin in requirements[name] for pin in pins), name
    assert "://" not in lock


def test_the_readme_shows_the_reference_table(root):
    table = (root / "figures/reference/table1.md").read_text(encoding="utf-8")
    assert table[table.index("|") :] in (root / "README.md").read_text(encoding="utf-8")


def test_the_readme_example_runs_as_printed(root):
    example = re.search(r"```python\n(.*?)```", (root / "README.md").read_text("utf-8"), re.S)[1]
    names = {}
    exec(example, names)
    error = names["pp"].model.squared_error(names["result"].x, names["x"])
    assert 0.3 < error / names["result"].expected_mse < 3


def test_every_link_in_the_docs_leads_somewhere(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
