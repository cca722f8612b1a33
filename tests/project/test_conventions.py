"""Rules of the code that neither ruff nor the import layers can state."""

import ast
import re

from command import ROOT

PACKAGE = ROOT / "pmwed_slp"
MODULES = {path: ast.parse(path.read_text()) for path in sorted(PACKAGE.rglob("*.py"))}


def package_of(path):
    return path.relative_to(PACKAGE).parts[0]


def attributes(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]


def private_names(tree):
    """Return the private attributes and methods that a module defines."""
    stored = [node.attr for node in attributes(tree) if isinstance(node.ctx, ast.Store)]
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    members = [
        getattr(node, "name", None) or getattr(getattr(node, "target", None), "id", "")
        for each in classes
        for node in each.body
    ]
    return {name for name in stored + members if re.fullmatch("_[a-z].*", name)}


def test_no_package_reads_the_private_attributes_of_another():
    owners = {}
    for path, tree in MODULES.items():
        for name in private_names(tree):
            owners.setdefault(name, set()).add(package_of(path))
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno} {node.attr}"
        for path, tree in MODULES.items()
        for node in attributes(tree)
        if package_of(path) not in owners.get(node.attr, [package_of(path)])
    ]
    assert found == [] and "_prices" in owners


def test_only_the_grammar_indexes_its_arrays():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path, tree in MODULES.items()
        for node in attributes(tree)
        if package_of(path) != "_grammar"
        and re.search(r"grammar\.(symbols|children|letters)$|arena\.used$", ast.unparse(node))
    ]
    assert found == []


def test_no_test_patches_a_private_name_or_a_constant():
    """Reach a branch by the input, or make the setting a parameter."""
    patch = re.compile(r"""(?:setattr|patch(?:\.object)?)\(\s*(?:[\w.]+,\s*)?"[\w.]*?(\w+)"[,)]""")
    found = [
        f"{path.relative_to(ROOT)}: {name}"
        for path in sorted((ROOT / "tests").rglob("*.py"))
        for name in patch.findall(path.read_text())
        if re.fullmatch("_[a-zA-Z].*|[A-Z_]+", name)
    ]
    assert found == []
