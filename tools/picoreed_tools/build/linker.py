"""Joining modules into a few bundles for the chip.

A module costs about 500 bytes of heap and 10 ms of start-up, however small it is. So the firmware is written as many
small modules and shipped as one for each thing that is loaded on its own: the core, XG mode, the panel, each dialect.
A bundle has the name of the module that it is loaded by, and holds the modules that only this one needs.
"""

import ast
import builtins
import re
from collections import defaultdict
from itertools import chain

from picoreed_tools.build.trees import is_assembler, nodes_of

# Loaded at start-up. Whatever these import belongs to them, even if something loaded later needs it too.
_RESIDENT = ("picoreed.board.startup", "picoreed.board.assembly")
_FOR_BOTH_MODES = ("picoreed.synth.effects", "picoreed.synth.effects.designs")  # these are loaded at start-up too
_ALONE = ("picoreed.kernels",)
_FROM_ELSEWHERE = (
    "picoreed.board.tool_session",
    "picoreed.panel.panel",
)  # main.py imports one, and the other is loaded by name
_XG = (
    "picoreed.synth.xg.mode",
    "picoreed.dialects.xg",
    "picoreed.dialects.universal",
    "picoreed.dialects.gs",
    "picoreed.synth.effects.xg_control",
)
# The others of a family cannot do without its first, so what they have in common with it goes in its bundle.
_FAMILIES = (
    _XG,
    ("picoreed.hw.second_core", "picoreed.hw.launch"),
    tuple(f"picoreed.dialects.{name}" for name in ("archive", "reader", "writer", "folder", "bulk")),
    tuple(f"picoreed.dialects.{name}" for name in ("desk", "calls", "bulk", "sending", "restore", "old_entries")),
    tuple(f"picoreed.dialects.{name}" for name in ("wt11", "taking", "tx81z")),
)
_DIALECTS = "picoreed/dialects/"


def link(sources: dict[str, str]) -> dict[str, str]:
    """From and to source texts by path. Line numbers are lost."""
    trees = {_module_name(path): ast.parse(text) for path, text in _flattened(sources).items()}
    bundles = _Bundles(trees)
    linked = {}
    for root, members in bundles.members.items():
        body = [statement for member in members for statement in _Relinker(bundles, member).visit(trees[member]).body]
        body += _Relinker(bundles, root).visit(bundles.dropping_shared(root)).body
        linked[root.replace(".", "/")] = ast.unparse(ast.Module(_without_repeated_imports(body), [])) + "\n"
    linked = _out_of_their_packages(linked)
    folders = {path.rsplit("/", depth)[0] for path in linked for depth in range(1, path.count("/") + 1)}
    return {path + ("/__init__.py" if path in folders else ".py"): text for path, text in linked.items()}


def _flattened(sources: dict[str, str]) -> dict[str, str]:
    """The dialects leave their folders, because a package costs nearly as much as a module."""
    inner = [path.removeprefix(_DIALECTS) for path in sources if path.startswith(_DIALECTS)]
    moved = [name for name in inner if "/" in name and not name.endswith("__init__.py")]
    if len({name.rpartition("/")[2] for name in moved}) < len(moved):
        raise ValueError("two modules of the dialects have the same name")
    for name in moved:
        dotted, text = _module_name(name), sources[_DIALECTS + name]
        sources = {path: text for path, text in sources.items() if path != _DIALECTS + name}
        sources[_DIALECTS + name.rpartition("/")[2]] = text
        pattern, last = re.compile(rf"\b{re.escape(dotted)}\b"), dotted.rpartition(".")[2]
        sources = {path: pattern.sub(last, text) if dotted in text else text for path, text in sources.items()}
    return sources


def _out_of_their_packages(bundles: dict[str, str]) -> dict[str, str]:
    """Then all bundles do, but for those of `hw`, which scripts import. Their names take heap too, and get shorter."""
    movers = [path for path in bundles if path.count("/") > 1 and not path.startswith("picoreed/hw/")]
    taken = {path.split("/")[1] for path in bundles if path not in movers}
    moves = {}
    for path in sorted(movers, key=lambda path: not path.startswith(_DIALECTS)):  # the router relies on their names
        *_, parent, name = path.split("/")
        name = f"{parent}_{name}" if name in taken else name
        taken.add(name)
        moves[_module_name(path)] = f"picoreed.{name}"
    moves[_module_name(_DIALECTS)] = "picoreed."
    names = re.compile("|".join(map(re.escape, sorted(moves, key=len, reverse=True))))
    return {
        moves.get(_module_name(path), path).replace(".", "/"): names.sub(lambda name: moves[name[0]], text)
        for path, text in bundles.items()
    }


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _without_repeated_imports(body: list[ast.stmt]) -> list[ast.stmt]:
    seen = set()
    kept = []
    for statement in body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            if ast.unparse(statement) in seen:
                continue
            seen.add(ast.unparse(statement))
        if not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
            kept.append(statement)
    return kept


def _defined_names(tree: ast.Module) -> set[str]:
    names = set()
    for statement in tree.body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.add(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            stores = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
            names |= {node.id for node in stores if isinstance(node.ctx, ast.Store)}
    return names


class _Bundles:
    def __init__(self, trees: dict[str, ast.Module]) -> None:
        self.trees = trees
        self._original = {name: list(tree.body) for name, tree in trees.items()}
        self.members: dict[str, list[str]] = defaultdict(list)  # in the order they must run
        self.home: dict[str, str] = {}
        roots = self._roots()
        self._is_root = set(roots).__contains__
        reach = {root: self._reach(root, roots, self._for_both_modes(root, roots)) for root in roots}
        heads = (*_RESIDENT, *(family[0] for family in _FAMILIES))
        for root in sorted(roots, key=lambda root: root not in heads):
            for module in reach[root]:
                if module not in self.home:
                    users = {user for user in roots if module in reach[user]}
                    family = next((family for family in _FAMILIES if family[0] == root), (root,))
                    is_own = root in _RESIDENT or users <= set(family)
                    self.home[module] = root if is_own else module
                    self.members[self.home[module]].append(module)
        self.names = self._unique_names()

    def _for_both_modes(self, root: str, roots: list[str]) -> list[str]:
        found: list[str] = []
        for module in _FOR_BOTH_MODES if root == _RESIDENT[-1] else ():
            if module in self.trees and module not in found:
                self._reach(module, roots, found)
        return found

    def dropping_shared(self, root: str) -> ast.Module:
        """The last statements of a bundle. What it shares with others is to stay in RAM only as long as they do."""
        bodies = chain(*(self._original[member] for member in self.members[root]))
        homes = dict.fromkeys(self.home[module] for statement in bodies for module in self.imported(statement))
        drops = [f"drop({home!r})" for home in homes if home != root and not self._is_root(home)]
        return ast.parse("\n".join(["from picoreed.overlay import drop", *drops] if drops else []))

    def imported(self, node: ast.AST) -> list[str]:
        """The firmware's modules that a statement imports."""
        if not (isinstance(node, ast.ImportFrom) and node.module in self.trees):
            return []
        paths = [f"{node.module}.{alias.name}" for alias in node.names]
        return [path if path in self.trees else node.module for path in paths]

    def _roots(self) -> list[str]:
        """The modules that are imported inside a function, or by name as the dialects are."""
        roots = [root for root in (*_RESIDENT, *_ALONE, *_FROM_ELSEWHERE, *chain(*_FAMILIES)) if root in self.trees]
        for name, tree in self.trees.items():
            if name.startswith("picoreed.dialects.") and "Dialect" in _defined_names(tree):
                roots.append(name)
            roots += [module for node in nodes_of(tree) for module in self.imported(node) if node not in tree.body]
        eager = {module for root in _RESIDENT for module in self._reach(root, [], [])} - {*_RESIDENT, *_ALONE}
        return [root for root in dict.fromkeys(roots) if root not in eager]

    def _reach(self, module: str, roots: list[str], found: list[str]) -> list[str]:
        for statement in self.trees[module].body:
            for other in self.imported(statement):
                if other not in found and other not in roots:
                    self._reach(other, roots, found)
        found.append(module)
        return found

    def _unique_names(self) -> dict[tuple[str, str], str]:
        """What each module's globals are called once they share a namespace. A root's keep their names."""
        names = {}
        taken = set(vars(builtins))
        for statement in chain(*(tree.body for tree in self.trees.values())):
            if isinstance(statement, ast.ImportFrom) and not self.imported(statement):  # one of MicroPython's own
                taken |= {alias.name for alias in statement.names}
        for module in sorted(self.home, key=lambda module: self.home[module] != module):
            for name in sorted(_defined_names(self.trees[module])):
                unique = name
                while unique in taken and not (self.home[module] == module and name == "Dialect"):
                    unique += "_"
                taken.add(unique)
                names[module, name] = unique
        return names


class _Relinker(ast.NodeTransformer):
    """Points one module's imports and global names at the bundles."""

    def __init__(self, bundles: _Bundles, module: str) -> None:
        self._bundles = bundles
        self._home = bundles.home[module]
        self._renames = {name: unique for (owner, name), unique in bundles.names.items() if owner == module}
        self._module_aliases: dict[str, str] = {}
        self._through_aliases: set[tuple[str, str]] = set()
        self._locals: set[str] = set()
        self._depth = 0

    def visit_Module(self, node: ast.Module) -> ast.Module:
        self.generic_visit(node)
        node.body[:0] = [statement for pair in sorted(self._through_aliases) for statement in self._import(*pair)]
        return node

    def _import(self, module: str, name: str) -> list[ast.stmt]:
        home = self._bundles.home[module]
        return [] if home == self._home else [ast.ImportFrom(home, [ast.alias(self._bundles.names[module, name])], 0)]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt | list[ast.stmt]:
        modules = self._bundles.imported(node)
        if not modules:
            return node
        statements = []
        for module, alias in zip(modules, node.names, strict=True):
            if module != node.module:
                self._module_aliases[alias.asname or alias.name] = module
            else:
                self._renames[alias.asname or alias.name] = self._bundles.names[module, alias.name]
                statements += self._import(module, alias.name)
        return statements or ([ast.Pass()] if self._depth else [])

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id in self._module_aliases.keys() - self._locals:
            pair = (self._module_aliases[node.value.id], node.attr)
            self._through_aliases.add(pair)
            return ast.Name(self._bundles.names[pair], node.ctx)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.Name:
        return node if node.id in self._locals else ast.Name(self._renames.get(node.id, node.id), node.ctx)

    def _visit_scope(self, node: ast.FunctionDef | ast.ClassDef, bound: set[str]) -> ast.AST:
        if not self._depth:
            node.name = self._renames[node.name]
        outer = self._locals
        self._locals, self._depth = outer | bound, self._depth + 1
        self.generic_visit(node)
        self._locals, self._depth = outer, self._depth - 1
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if is_assembler(node):
            node.name = self._renames[node.name]
            return node
        bound = {child.arg for child in ast.walk(node) if isinstance(child, ast.arg)}
        bound |= {
            child.id for child in ast.walk(node) if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store)
        }
        return self._visit_scope(node, bound)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        assigned = [statement for statement in node.body if isinstance(statement, ast.Assign)]
        return self._visit_scope(node, _defined_names(ast.Module(list(assigned), [])))
