"""Gathering a twin and everything it calls into one assembler function."""

import ast
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from picoreed_tools.build.constants import ConstantFolder
from picoreed_tools.thumb.emit import entry_point, subroutine
from picoreed_tools.thumb.ir import CompileError
from picoreed_tools.thumb.lower import lower
from picoreed_tools.thumb.registers import allocate

_MAX_ENTRY_ARGUMENTS = 4
Twin = Callable[..., Any]


def assembler_module(module: ModuleType) -> str:
    """The source of a module with an `asm_thumb` function for each name in `module.__all__`."""
    header = f"# Made by `make firmware` from the twins that {module.__name__} lists. Change those, not this.\n"
    return "\n\n".join([header, *(assembler_function(getattr(module, name)) for name in module.__all__)])


def reached_from(twin: Twin) -> list[Twin]:
    """The twin and all that it calls, in the order of their code."""
    reached = [inspect.unwrap(twin)]
    for function in reached:  # grows as we go
        reached += [callee for callee in _compile(function)[1] if callee not in reached]
    return reached


def code_size(twin: Twin) -> int:
    """In bytes, of this twin's own subroutine."""
    lines = [line for line in _compile(twin)[0] if not line.startswith(("#", "label("))]
    return sum(4 if line.startswith("bl(") else 2 for line in lines)


def assembler_function(twin: Twin) -> str:
    twin = inspect.unwrap(twin)
    if twin.__code__.co_argcount > _MAX_ENTRY_ARGUMENTS:
        raise CompileError(f"{twin.__name__}: asm_thumb takes at most {_MAX_ENTRY_ARGUMENTS} arguments")
    reached = reached_from(twin)
    lines = [line for function in reached for line in _compile(function)[0]]
    names = [function.__name__ for function in reached]
    if clashes := {name for name in names if names.count(name) > 1}:
        raise CompileError(f"{twin.__name__} reaches two twins named {clashes.pop()}")
    return entry_point(twin.__name__, twin.__code__.co_argcount, twin.__annotations__["return"] is int, lines)


@cache
def _compile(twin: Twin) -> tuple[list[str], list[Twin]]:
    source = Path(twin.__code__.co_filename).read_text(encoding="utf-8")
    definition = next(
        node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef) and node.name == twin.__name__
    )
    code, stack_words = allocate(lower(ConstantFolder(twin.__globals__).visit(definition)))
    callees = []
    for name in dict.fromkeys(step.label for step in code if step.op == "call"):
        if not hasattr(twin.__globals__.get(name), "__wrapped__"):
            raise CompileError(f"{twin.__name__} calls {name}, which is not a viper function")
        callees.append(inspect.unwrap(twin.__globals__[name]))
    return subroutine(twin.__name__, code, stack_words, source.splitlines()), callees
