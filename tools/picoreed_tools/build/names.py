"""Saving heap on names. The chip keeps each distinct name that it has met, at about 16 bytes, and never lets one go.
Its table of them doubles when it is full, by 4.5 KB at 630 names.

Functions, classes and attributes keep their names, so tracebacks and the REPL read as the source does.
"""

import ast
import builtins
from string import ascii_lowercase


def with_fewer_names(sources: dict[str, str], resident: str) -> dict[str, str]:
    """Arguments become letters, and global variables borrow the names of attributes in the `resident` file."""
    trees = {path: ast.parse(text) for path, text in sources.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            _letter_arguments(node, keywords)

    taken = {*vars(builtins), *(name for node in nodes for name in _plain_names(node))}
    spare = {node.attr for node in ast.walk(trees[resident]) if isinstance(node, ast.Attribute)} - taken
    needed = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    needed |= {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    needed |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    variables = {name for tree in trees.values() for name in _variables(tree)} - needed - keywords
    shared = sorted(variables & {node.name for node in nodes if isinstance(node, ast.alias)})
    borrowed = sorted(name for name in spare if name[0] != "_")
    for tree in trees.values():  # each file's unshared variables can borrow the same ones
        own = sorted(variables.intersection(_variables(tree)).difference(shared))
        _rename(list(ast.walk(tree)), dict(zip(shared + own, borrowed, strict=False)))
    return {path: ast.unparse(tree) + "\n" for path, tree in trees.items()}


def _plain_names(node: ast.AST) -> list[str]:
    match node:
        case ast.Name(name) | ast.arg(name) | ast.FunctionDef(name) | ast.ClassDef(name):
            return [name]
        case ast.alias(name, other):
            return [name, other or name]
        case ast.ExceptHandler(name=str(name)):
            return [name]
    return []


def _variables(tree: ast.Module) -> list[str]:
    """But for the private constants, which MicroPython writes in place."""
    names = []
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))) if name.startswith("_"):
                pass
            case ast.Assign([ast.Name(name)]) if not name.startswith("__"):
                names.append(name)
    return names


def _letter_arguments(function: ast.FunctionDef, keywords: set[str | None]) -> None:
    nodes = [*function.args.args, *(node for statement in function.body for node in ast.walk(statement))]
    letters = sorted(set(ascii_lowercase) - {name for node in nodes for name in _plain_names(node)})
    arguments = [argument.arg for argument in function.args.args if argument.arg not in {"self", *keywords}]
    _rename(nodes, dict(zip(arguments, letters, strict=False)))


def _rename(nodes: list[ast.AST], names: dict[str, str]) -> None:
    for node in nodes:
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.alias):
            node.name = names.get(node.name, node.name)
