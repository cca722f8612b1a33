"""A digest of a module's source and of all our modules that it imports, directly or not.

Callees and constants are compiled into a kernel, so the digest must cover every import that runs
when its module is loaded. Imports within functions run later, and are left out so that an edit
recompiles few kernels. A function whose imports could reach a kernel is the exception: see
`_runs_on_loading`.

Parsing every file would add half to the time of a short search. So a file is parsed only if the
word `import` occurs in it outside the plainest form of the statement.
"""

import ast
import functools
import hashlib
import importlib.util
import os
import re
import time
from collections.abc import Iterator

_PACKAGE = "pmwed_slp"
_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_STARTED = time.time_ns()
# It and its imports only compile kernels, and `cache` has the compiler in every key.
_COMPILER = "pmwed_slp._jit.decorators"
_PLAIN_IMPORT = re.compile(
    rb"\n(?:from (\w[\w.]*) import (\([\w\s,]*\)|[\w ,]+)|import (?!pmwed_slp)[\w.]+(?: as \w+)?)"
    rb"(?=\n)"
)
_IMPORT_WORD = re.compile(rb"import(?:\b|_module|__)")
_FUNCTION = ast.FunctionDef | ast.AsyncFunctionDef


@functools.cache
def source_digest(module: str) -> bytes:
    paths = (_path_of(name) or name for name in sorted(covered_modules(module)))
    return hashlib.sha256(b"".join(map(file_digest, paths))).digest()


def covered_modules(module: str) -> set[str]:
    found, waiting = {module, _COMPILER}, [module]
    while waiting:
        new = _imports_of(waiting.pop()) - found
        found |= new
        waiting += new
    return found - {_COMPILER}


@functools.cache
def file_digest(path: str) -> bytes:
    """If the file has changed under this process, which runs the old code, match nothing."""
    content, changed = _read(path)
    if _STARTED < changed <= time.time_ns():
        return os.urandom(32)
    return hashlib.sha256(content).digest()


@functools.cache
def _read(path: str) -> tuple[bytes, int]:
    with open(path, "rb", buffering=0) as file:
        return file.read(), os.fstat(file.fileno()).st_ctime_ns


@functools.cache
def _path_of(module: str) -> str:
    """Return the file of one of our modules, or nothing if the name is that of something else."""
    if module.partition(".")[0] != _PACKAGE:
        return ""
    path = f"{_ROOT}/{module.replace('.', '/')}"
    return next(filter(os.path.isfile, (f"{path}/__init__.py", f"{path}.py")), "")


def _is_package(module: str) -> bool:
    return _path_of(module).endswith("/__init__.py")


@functools.cache
def _imports_of(module: str) -> set[str]:
    source = _read(_path_of(module) or module)[0]
    plain = _PLAIN_IMPORT.findall(source)
    if len(plain) == len(_IMPORT_WORD.findall(source)):
        statements = [(home.decode(), re.findall(r"\w+", names.decode())) for home, names in plain]
    else:
        package = module if _is_package(module) else module.rpartition(".")[0]
        statements = list(_parsed_imports(source, package))
    found = set()
    for home, names in statements:
        found.add(home)
        if _is_package(home):
            for name in names:
                found.update(_reachable(home if name == "*" else f"{home}.{name}", source))
    return set(filter(_path_of, found))


def _reachable(name: str, source: bytes) -> Iterator[str]:
    """Yield the name, and if it is a package, those of its modules that the source mentions."""
    yield name
    if _is_package(name):
        for word in set(re.findall(rb"\w+", source)) - {b"__init__"}:
            yield from _reachable(f"{name}.{word.decode()}", source)


def _parsed_imports(source: bytes, package: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each import as `from HOME import NAMES`. `import a.b` gives access to all of `a`."""
    try:
        waiting: list[ast.AST] = [ast.parse(source)]
    except (SyntaxError, ValueError):  # it is being rewritten, and `file_digest` notices
        return
    functions: list[_FUNCTION] = []
    used: set[str] = set()
    while waiting:
        match node := waiting.pop():
            case ast.Import():
                yield from ((alias.name.partition(".")[0], ["*"]) for alias in node.names)
            case ast.ImportFrom():
                name = "." * node.level + (node.module or "")
                yield importlib.util.resolve_name(name, package), [each.name for each in node.names]
            case ast.If(test=ast.Name("TYPE_CHECKING")):
                waiting += node.orelse
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                functions.append(node)
                waiting += [*node.decorator_list, *node.args.defaults]
            case ast.Name(id=name, ctx=ast.Load()) | ast.Attribute(attr=name):
                used.add(name)
                waiting += ast.iter_child_nodes(node)
            case ast.Call(args=[ast.Constant(str(name)), *_]) if _is_dynamic_import(node):
                yield _PACKAGE, ["*"]
                yield importlib.util.resolve_name(name, package), ["*"]
            case _:
                waiting += ast.iter_child_nodes(node)
        if not waiting:
            running = [each for each in functions if _runs_on_loading(each, used)]
            functions = [each for each in functions if each not in running]
            waiting += (statement for each in running for statement in each.body)


def _is_dynamic_import(call: ast.Call) -> bool:
    return ast.unparse(call.func).endswith(("import_module", "__import__"))


def _runs_on_loading(function: _FUNCTION, used: set[str]) -> bool:
    """Tell whether the module uses it while loading, or it sets globals or defines a kernel."""
    return function.name in used or any(
        isinstance(each, ast.Global) or (isinstance(each, ast.FunctionDef) and each.decorator_list)
        for each in function.body
    )
