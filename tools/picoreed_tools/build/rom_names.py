"""Taking names off the heap altogether. MicroPython has some 1,400 in its flash, and using one of those costs nothing.

So each name that only the firmware's own code uses is swapped for one of them, the same in every bundle.
"""

import ast
from collections.abc import Collection, Iterator
from pathlib import Path

from picoreed_tools.build.names import Shortened
from picoreed_tools.build.trees import nodes_of

# These keep their meaning at the REPL, for main.py, the tools, the benchmark and the tests.
FOR_SCRIPTS = """
Display ToolSession I2s Refused answer assemble audio back_up begin_voice_edit channels chores counts crc dialect drivers
effect_bypassed faults hush last_exception led line_errors lines make_room missed_blocks now panel performance ports
position receive receiver report request restore ring route router save second_core selected service set_mode shown
stack stage store switch tick turn unsaved voices wants_repl wt11 xg
""".split()  # noqa: SIM905
# The firmware defines these, but may also mean MicroPython's own. A test finds any that is missing.
ALSO_BUILT_IN = """
H PWM _ _machine add b builtin_driver busy clear close connect core count ctrl data e f flush i index ioctl key line
load mode module n name open period pin poll port put r read readblocks registers release remove rename replace reset
restart run s select self send set size start state status stop t text update v value values waiting write writeblocks y
""".split()  # noqa: SIM905
SPARE_NAMES = Path(__file__).with_name("spare_names.txt")  # that every supported MicroPython has


def with_rom_names(shortened: Shortened, kept: Collection[str]) -> Shortened:
    trees = {path: ast.parse(text) for path, text in shortened.sources.items()}
    nodes = {path: nodes_of(tree) for path, tree in trees.items()}
    swaps = swaps_for(list(trees.values()), kept)
    spelled = {}
    for path, found in nodes.items():
        functions = {node.name: node.name for node in found if isinstance(node, ast.FunctionDef) and node.name in swaps}
        spelled[path] = {
            swaps.get(short, short): name for short, name in (functions | shortened.functions[path]).items()
        }
        for node in found:
            if (field := _name_field(node)) and getattr(node, field) in swaps:
                setattr(node, field, swaps[getattr(node, field)])
    return Shortened({path: ast.unparse(tree) + "\n" for path, tree in trees.items()}, spelled)


def swaps_for(trees: list[ast.Module], kept: Collection[str]) -> dict[str, str]:
    nodes = [node for tree in trees for node in (tree, *nodes_of(tree))]
    used = {getattr(node, field) for tree in trees for node in ast.walk(tree) if (field := _name_field(node))}
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    own = {name for node in nodes for name in _defined(node) if not name.startswith("__")}
    spare = [name for name in SPARE_NAMES.read_text(encoding="ascii").split() if name not in used | texts]
    return dict(zip(sorted(own - {*kept, *ALSO_BUILT_IN, *texts}), spare, strict=False))


def _name_field(node: ast.AST) -> str:
    match node:
        case ast.Name():
            return "id"
        case ast.Attribute():
            return "attr"
        case ast.arg() | ast.keyword():
            return "arg"
        case ast.FunctionDef() | ast.ClassDef() | ast.alias() | ast.ExceptHandler():
            return "name"
    return ""


def _defined(node: ast.AST) -> Iterator[str]:
    """The names that reach the chip. Those of local variables and of private constants do not."""
    match node:
        case ast.Attribute(attr=name, ctx=ast.Store()) | ast.arg(name) | ast.FunctionDef(name) | ast.ClassDef(name):
            yield name
    for statement in node.body if isinstance(node, ast.ClassDef | ast.Module) else ():
        match statement:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))) if name.startswith("_"):
                pass
            case ast.Assign([ast.Name(name)]):
                yield name
