"""Translating one firmware module from ordinary Python to what MicroPython wants. Line numbers are kept.

MicroPython inlines a `const` only within its own module, and has no `typing`. So:

- Constants imported from a baked module (one that sets `__baked__`) are written in place, and cost no RAM or look-up.
- Imports from `picoreed.portable`, `typing` and `__future__` go, and so do `if TYPE_CHECKING:` blocks and casts.
- The pointer helpers of `picoreed.portable` are written out in place.
- In viper, which has no tuples, `a, b = c, d` becomes two assignments.
- In viper, `~x` and `-x` would change `x` itself if it is in a register, so they are written another way.
- On a 64-bit host, `ptr32` loads are sign-extended, as they are on the chip.
"""

import ast
import importlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from picoreed_tools import paths
from picoreed_tools.build.constants import ConstantFolder

_DROPPED_IMPORTS = ("picoreed.portable", "typing", "collections.abc", "__future__")
IN_RAM = ("TABLES",)  # baked values that core 1 reads
_HINTS = ("inline", "unrolled(")  # decorators for the assembler
_VIPER_TYPES = ("int", "bool", "ptr8", "ptr16", "ptr32")
_POINTER_HELPERS = {"words": ("ptr32", 2), "halves": ("ptr16", 1), "octets": ("ptr8", 0)}


@dataclass
class Translation:
    text: str
    baked_imports: set[tuple[str, str]]  # (module, name) of the values that are still needed at run time


@cache
def is_baked(module: str) -> bool:
    path = paths.PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.is_file() and "\n__baked__ = True\n" in path.read_text(encoding="utf-8")


def translate(source: str, word_bits: int) -> Translation:
    tree = ast.parse(source)
    baked = {
        alias.asname or alias.name: getattr(importlib.import_module(node.module), alias.name)
        for node in _statements(tree)
        if isinstance(node, ast.ImportFrom) and node.module and is_baked(node.module)
        for alias in node.names
    }
    tree = _LiteralWriter(baked).visit(ConstantFolder(baked).visit(tree))
    tree = _TupleSparer().visit(tree)
    for node in _statements(tree):
        if isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list):
            _PairSplitter().visit(node)
            _LocalSparer().visit(node)
            if word_bits == 64:
                _SignExtender(node).visit(node)
    stripper = _Stripper({node.id for node in ast.walk(tree) if isinstance(node, ast.Name)})
    return Translation(unparse_in_place(stripper.visit(tree)), stripper.baked_imports)


def _statements(root: ast.AST) -> Iterator[ast.stmt]:
    """Much quicker than `ast.walk`, which visits every expression too; and each `render` begins by translating."""
    for field in ("body", "handlers", "orelse", "finalbody"):
        for child in getattr(root, field, ()):
            if isinstance(child, ast.stmt):
                yield child
            yield from _statements(child)


def _expression(template: str, *operands: ast.expr) -> ast.expr:
    return ast.parse(template.format(*map(ast.unparse, operands)), mode="eval").body


def _is_literal(value: object) -> bool:
    return all(map(_is_literal, value)) if type(value) is tuple else type(value) in (str, bytes, int, bool)


class _LiteralWriter(ast.NodeTransformer):
    """For texts, bytes and tuples. The frozen code has one copy of each, however often it is written."""

    def __init__(self, baked: Mapping[str, Any]) -> None:
        self._values = {name: value for name, value in baked.items() if _is_literal(value) and name not in IN_RAM}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(self._values[node.id]) if node.id in self._values else node


class _PairSplitter(ast.NodeTransformer):
    def visit_Assign(self, node: ast.Assign) -> ast.stmt | list[ast.stmt]:
        match node:
            case ast.Assign([ast.Tuple([first, second])], ast.Tuple([first_value, second_value])):
                if ast.unparse(first) in map(ast.unparse, ast.walk(second_value)):
                    raise SyntaxError(f"line {node.lineno}: viper cannot swap")
                pairs = ((first, first_value), (second, second_value))
                return [ast.copy_location(ast.Assign([target], value), node) for target, value in pairs]
        return node


class _LocalSparer(ast.NodeTransformer):
    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Invert | ast.USub) and not isinstance(node.operand, ast.Constant):
            return _expression("-1 - ({})" if isinstance(node.op, ast.Invert) else "0 - ({})", node.operand)
        return node


class _TupleSparer(ast.NodeTransformer):
    """MicroPython assigns up to three values at once with no garbage. More go one by one, where that is safe."""

    def visit_Assign(self, node: ast.Assign) -> ast.stmt | list[ast.stmt]:
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values) > 3:
                parts = [part for value in values for part in ast.walk(value)]
                names = {part.id for part in parts if isinstance(part, ast.Name)}
                is_to_locals = all(isinstance(target, ast.Name) and target.id not in names for target in targets)
                is_from_locals = all(isinstance(value, ast.Name | ast.Constant) for value in values)
                if is_to_locals or (is_from_locals and not any(isinstance(target, ast.Name) for target in targets)):
                    return [
                        ast.copy_location(ast.Assign([to], value), node)
                        for to, value in zip(targets, values, strict=True)
                    ]
        return node


class _SignExtender(ast.NodeTransformer):
    def __init__(self, function: ast.FunctionDef) -> None:
        self._pointers = set()
        for node in ast.walk(function):
            match node:
                case ast.arg(arg=name, annotation=ast.Name("ptr32")):
                    self._pointers.add(name)
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("ptr32" | "words"))):
                    self._pointers.add(name)
        for node in ast.walk(function):
            match node:
                case ast.Assign([ast.Name(name)], ast.Name(other)) if other in self._pointers:
                    self._pointers.add(name)

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and isinstance(node.value, ast.Name) and node.value.id in self._pointers:
            return _expression("{} << 32 >> 32", node)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if isinstance(node.target, ast.Subscript) and isinstance(node.op, ast.RShift):  # the others ignore the sign
            value = ast.BinOp(_expression("{}", node.target), node.op, node.value)
            return self.generic_visit(ast.copy_location(ast.Assign([node.target], value), node))
        return self.generic_visit(node)


class _Stripper(ast.NodeTransformer):
    def __init__(self, used_names: set[str]) -> None:
        self._used_names = used_names
        self.baked_imports: set[tuple[str, str]] = set()

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt | None:
        if node.module in _DROPPED_IMPORTS:
            return None
        if node.module and is_baked(node.module):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in self._used_names]
            self.baked_imports |= {(node.module, alias.name) for alias in node.names}
        return node if node.names else None

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt:
        return ast.copy_location(ast.Assign([node.target], self.visit(node.value)) if node.value else ast.Pass(), node)

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.decorator_list = [item for item in node.decorator_list if not ast.unparse(item).startswith(_HINTS)]
        kept = _VIPER_TYPES if node.decorator_list else ()  # only viper reads annotations, and it knows no others

        def stripped(annotation: ast.expr | None) -> ast.expr | None:
            return annotation if annotation and ast.unparse(annotation) in kept else None

        node.returns = stripped(node.returns)
        for argument in node.args.args:
            argument.annotation = stripped(argument.annotation)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("hold_interrupts" | "allow_interrupts")):
                return ast.Constant(None)
            case ast.Call(ast.Name("cast"), [_, value]):
                return value
            case ast.Call(ast.Name("signed16"), [half]):
                return _expression("(({}) ^ 0x8000) - 0x8000", half)
            case ast.Call(ast.Name(name), [base, offset]) if name in _POINTER_HELPERS:
                pointer, scale = _POINTER_HELPERS[name]
                return _expression(f"{pointer}(int({{}}) + (({{}}) << {scale}))", base, offset)
        return node


def unparse_in_place(tree: ast.Module) -> str:
    """Unparse, with blank lines to put each statement back on its line, so that tracebacks point into the source."""

    def statement_lines(root: ast.AST) -> list[int]:
        return [min(part.lineno for part in [node, *getattr(node, "decorator_list", [])]) for node in _statements(root)]

    text = ast.unparse(tree)
    wanted = dict(zip(statement_lines(ast.parse(text)), statement_lines(tree), strict=True))
    lines: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        if line.strip():
            lines += [""] * (wanted.get(number, 0) - 1 - len(lines)) + [line]
    return "\n".join(lines) + "\n"
