"""Assembler for the twins that Python calls without `picoreed.kernels`. It is a quarter the size of viper's code."""

import ast
import importlib
from functools import cache

from picoreed import kernels
from picoreed_tools.thumb import assembler_function
from picoreed_tools.thumb.program import reached_from
from picoreed_tools.twins import ITEM_SIZES, CompileError, twin_of

_CHIP_ONLY = ("picoreed.hw.", "picoreed.board.", "picoreed.loader.")
_PLAIN_TYPES = ("int", *ITEM_SIZES)


@cache
def _kernels_modules() -> set[str]:
    return {twin.module for name in kernels.__all__ for twin in reached_from(twin_of(getattr(kernels, name)))}


def _is_twin(node: ast.FunctionDef) -> bool:
    annotations = [argument.annotation for argument in node.args.args] + ([node.returns] if node.returns else [])
    is_viper = "micropython.viper" in map(ast.unparse, node.decorator_list)
    return is_viper and all(annotation and ast.unparse(annotation) in _PLAIN_TYPES for annotation in annotations)


def with_assembler(path: str, text: str) -> str:
    """A translated module. What the compiler refuses stays viper, as does what only a board can import."""
    module = path.removesuffix(".py").replace("/", ".")
    if "@micropython.viper" not in text or module.startswith(_CHIP_ONLY) or module in _kernels_modules():
        return text
    lines = text.split("\n")
    for node in reversed(ast.parse(text).body):
        if isinstance(node, ast.FunctionDef) and _is_twin(node):
            try:
                assembler = assembler_function(getattr(importlib.import_module(module), node.name))
            except CompileError:
                continue
            first, end = node.decorator_list[0].lineno - 1, node.end_lineno or 0
            lines[first:end] = [""] * (end - first)
            lines.append(assembler)  # last, so that the other functions keep their lines
    return "\n".join(lines)
