"""Who may import whom in the firmware. Imports that are only for types, or inside a function, count too."""

import ast
from graphlib import TopologicalSorter

from picoreed_tools import paths

# Each may import from its own tier, and from those before it.
TIERS = [
    {"", "portable", "address", "clock", "faults", "heap"},
    {"dsp", "memory", "midi", "synth", "voices", "cores", "kernels", "protocols"},
    {"dialects", "module", "reception", "stepping"},
    {"panel"},
    {"instrument", "service", "script", "scripting"},
    {"hw", "board", "loader"},
]
FILES = {
    ".".join(path.relative_to(paths.PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in paths.PACKAGE.rglob("*.py")
}


def imports_of(path):
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            found |= {name if (name := f"{node.module}.{alias.name}") in FILES else node.module for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found


IMPORTS = {name: imports_of(path) for name, path in FILES.items()}


def tier(name):
    return next(number for number, members in enumerate(TIERS) if f"{name}.".split(".")[1] in members)


def test_no_imports_go_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(FILES)  # raises CycleError, which names the circle


def test_nothing_imports_from_a_later_tier():
    upwards = [
        (name, other) for name, others in IMPORTS.items() for other in others & set(FILES) if tier(other) > tier(name)
    ]
    assert upwards == []


def test_only_the_drivers_and_the_board_know_the_chip():
    assert {name.split(".")[1] for name, others in IMPORTS.items() if others & {"machine", "rp2"}} == {
        "hw",
        "board",
        "loader",
    }


def test_the_module_knows_no_dialect_and_no_family_another():
    families = {
        name: name.split(".")[2] for name in FILES if name.startswith("picoreed.dialects.") and name.count(".") > 2
    }
    code = {name for name in families if not name.endswith("_format")}
    for name in ("picoreed.module", "picoreed.dialects.router", *families):
        assert {families[other] for other in IMPORTS[name] & code} <= {families.get(name)}, name
