"""Works out, from a module's source, the objects that importing it would make. Nothing is left to run on the board.

So a module's top level may hold only imports, functions, classes and constants, and none of it can change later. The
exception is a class with nothing in its body but annotations: it is a place for variables.
"""

import ast
import builtins
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

from picoreed_tools.build.mpy import Code, Compiled, compile_mpy, read_mpy
from picoreed_tools.build.translate import unparse_in_place

_EMITTERS = ("micropython.viper", "micropython.asm_thumb")
_WRAPPERS = ("property", "staticmethod")
_NOT_LOOKED_UP = ("super", "__name__", "__import__")


@dataclass(frozen=True)
class BuiltIn:
    """One of MicroPython's own objects, as an expression that the board evaluates."""

    expression: str


@dataclass(eq=False)
class Module:
    name: str
    compiled: Compiled
    members: dict[str, object] = field(default_factory=dict)


@dataclass(eq=False)
class Function:
    module: Module
    code: Code
    defaults: tuple[object, ...]


@dataclass(eq=False)
class Class:
    name: str
    base: "Class | BuiltIn | None"
    members: dict[str, object]


@dataclass(eq=False)
class Wrapped:
    wrapper: str  # one of _WRAPPERS
    function: Function


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def define_modules(sources: Mapping[str, str], chip: str) -> dict[str, Module]:
    """`sources` are by path. `chip` is what the modules find in `sys.implementation._machine`."""
    program = _Program(sources, chip)
    modules = {name: program.module(name) for name in map(module_name, sources)}
    for name, module in modules.items():
        package, _, member = name.rpartition(".")
        if package:
            modules[package].members[member] = module
    return modules


class _Program:
    def __init__(self, sources: Mapping[str, str], chip: str) -> None:
        self._sources = {module_name(path): (path, text) for path, text in sources.items()}
        self._modules: dict[str, Module] = {}
        self._sys = SimpleNamespace(platform="rp2", implementation=SimpleNamespace(name="micropython", _machine=chip))

    def module(self, name: str) -> Module:
        if name not in self._modules:
            path, text = self._sources[name]
            tree = ast.parse(text)
            compiled = read_mpy(compile_mpy(path, unparse_in_place(_Outliner().visit(ast.parse(text)))))
            module = Module(name, compiled, {"__name__": name})
            scope: dict[str, object] = {}
            self._run(module, tree.body, iter(compiled.body.children), scope, {})
            private = {name for name in map(_constant_name, tree.body) if name.startswith("_")}  # are written in place
            module.members |= {name: value for name, value in scope.items() if name not in private}
            module.members = _built_ins_of(tree) | module.members
            self._modules[name] = module
        return self._modules[name]

    def _run(
        self, module: Module, body: list[ast.stmt], codes: Iterator[Code], scope: dict[str, Any], outer: dict[str, Any]
    ) -> None:
        for statement in body:
            match statement:
                case ast.Pass() | ast.Expr(ast.Constant()):
                    pass
                case ast.Import(aliases):
                    scope |= {alias.asname or alias.name: BuiltIn(f"__import__({alias.name!r})") for alias in aliases}
                case ast.ImportFrom(str(source), aliases):
                    scope |= {alias.asname or alias.name: self._imported(source, alias.name) for alias in aliases}
                case ast.Assign([ast.Name(name)], value):
                    scope[name] = self._value(value, outer | scope)
                case ast.Assign([ast.Tuple(targets)], value):
                    scope.update(zip(map(ast.unparse, targets), self._value(value, outer | scope), strict=True))
                case ast.FunctionDef(name, arguments) if not any(arguments.kw_defaults):
                    defaults = tuple(self._value(default, outer | scope) for default in arguments.defaults)
                    scope[name] = _decorated(statement, Function(module, next(codes), defaults))
                case ast.ClassDef(name, [] | [_] as bases):
                    scope[name] = made = Class(name, self._value(bases[0], outer | scope) if bases else None, {})
                    self._run(module, statement.body, iter(next(codes).children), made.members, outer | scope)
                case _:
                    raise SyntaxError(f"{module.name}, line {statement.lineno}: this cannot be frozen")

    def _imported(self, source: str, name: str) -> object:
        if f"{source}.{name}" in self._sources:
            return self.module(f"{source}.{name}")
        if source in self._sources:
            return self.module(source).members[name]
        return BuiltIn(f"__import__({source!r}).{name}")

    def _value(self, expression: ast.expr, scope: dict[str, object]) -> Any:
        if isinstance(expression, ast.Name):
            return scope.get(expression.id, BuiltIn(expression.id))
        spaces = {name: SimpleNamespace(**value.members) for name, value in scope.items() if isinstance(value, Module)}
        return eval(ast.unparse(expression), scope | spaces | {"sys": self._sys, "const": lambda value: value})


def _decorated(definition: ast.FunctionDef, function: Function) -> Function | Wrapped:
    match [name for name in map(ast.unparse, definition.decorator_list) if name not in _EMITTERS]:
        case []:
            return function
        case [wrapper] if wrapper in _WRAPPERS:
            return Wrapped(wrapper, function)
    raise SyntaxError(f"{function.module.name}, line {definition.lineno}: this decorator cannot be frozen")


def _constant_name(statement: ast.stmt) -> str:
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
            return name
    return ""


def _built_ins_of(tree: ast.Module) -> dict[str, object]:
    """MicroPython finds one sooner among a module's own names than by going through its list of them all."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    python = [node for node in functions if _EMITTERS[1] not in map(ast.unparse, node.decorator_list)]
    used = {node.id for function in python for node in ast.walk(function) if isinstance(node, ast.Name)}
    return {name: BuiltIn(name) for name in sorted(used & vars(builtins).keys()) if name not in _NOT_LOOKED_UP}


class _Outliner(ast.NodeTransformer):
    """Leaves what mpy-cross has to compile: the functions, in their classes, and the constants that it writes in."""

    _base: ast.expr  # of the class in hand

    def visit_Module(self, node: ast.Module) -> ast.Module:
        node.body = self._outline(node.body)
        return node

    def _outline(self, body: list[ast.stmt]) -> list[ast.stmt]:
        kept = [each for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef) or _constant_name(each)]
        for each in kept:
            if isinstance(each, ast.ClassDef):
                self._base = each.bases[0] if each.bases else ast.Name("object")
                each.body = self._outline(each.body) or [ast.copy_location(ast.Pass(), each)]
            elif isinstance(each, ast.FunctionDef):
                each.args.defaults = [ast.Constant(None) for _ in each.args.defaults]
                self.generic_visit(each)
        return kept

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """`super` would make a method a closure."""
        self.generic_visit(node)
        match node.func:
            case ast.Attribute(ast.Call(ast.Name("super")), method):
                return ast.Call(ast.Attribute(self._base, method), [ast.Name("self"), *node.args], node.keywords)
        return node
