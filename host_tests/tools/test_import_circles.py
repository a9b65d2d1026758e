"""The host's modules import each other one way. Imports that are only for types, or inside a function, count too."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import picoreed_tools

ROOT = Path(picoreed_tools.__file__).parent
FILES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}


def imports_of(path):
    package = ".".join(path.parent.relative_to(ROOT.parent).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{module}.{alias.name}") in FILES else module for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_imports_go_in_a_circle():
    imports = {name: set(imports_of(path)) for name, path in FILES.items()}
    assert "picoreed_tools.engine.host" in imports["picoreed_tools.engine.api"]
    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle
