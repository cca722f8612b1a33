"""Rules of the code that neither ruff nor the import layers can state."""

import ast
import contextlib
import inspect
import re
from typing import get_args, get_origin, get_type_hints

import numpy as np
from command import ROOT

from pmwed_slp._jit.ahead.manifest import Manifest, Stale
from pmwed_slp._jit.signatures import ArrayOf, TupleOf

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


def annotated_arrays(owner, signature):
    """Yield the annotation and the recorded element type of each array, also within tuples."""
    names = getattr(owner, "_fields", None) or list(inspect.signature(owner).parameters)
    for name, member in zip(names, signature.members, strict=True):
        if isinstance(member, ArrayOf):
            yield f"{owner.__qualname__}: {name}", get_type_hints(owner)[name], member.dtype
        elif isinstance(member, TupleOf) and member.kind is not tuple:
            yield from annotated_arrays(member.kind, member)


def test_kernels_get_the_element_types_that_they_name():
    manifest, wrong, checked = Manifest.read(), set(), 0
    for call in manifest.all_calls():
        with contextlib.suppress(Stale):  # the run of all tests says so
            kernel, signature = manifest.resolved(call)
            for place, annotation, dtype in annotated_arrays(kernel.function, signature):
                [element] = get_args(annotation)[-1:]
                element = get_args(element)[0] if get_origin(element) is np.dtype else element
                checked += 1
                if not np.issubdtype(dtype, get_origin(element) or element):
                    wrong.add(f"{place} is {dtype}")
    assert wrong == set() and checked > 500
