"""A twin as the text of one WebAssembly function."""

import ast
import copy
from collections.abc import Iterator

from picoreed_tools.twins import Twin
from picoreed_tools.twins.loops import assigned_names, range_of, streams
from picoreed_tools.wasm.expressions import LOADS, STORES, Expressions, constant, function_name, get, room
from picoreed_tools.wasm.fusing import decided, fused
from picoreed_tools.wasm.streams import Stream
from picoreed_tools.wasm.vectors import vectorised

_UNROLLING = 4


class Function(Expressions):
    """Every function returns a number: 0 where the twin returns nothing."""

    def __init__(self, twin: Twin, counters: Iterator[int] | None = None) -> None:
        """With the addresses of `counters`, each run of statements counts its passes in a byte."""
        super().__init__(twin)
        self._counters = counters
        self._loops: list[str] = []  # the labels of those that are open
        self._exit = ""  # the label after the twin that is being written out in place, if any
        self.item_sizes = {name: size for name, size in twin.parameters.items() if size}
        self._parameters = [part for name in twin.parameters for part in self._parts(name)]
        self.locals = dict.fromkeys(self._parameters, "i32")

    def _parts(self, name: str) -> list[str]:
        return [name, name + ".room"] if name in self.item_sizes else [name]

    def text(self) -> str:
        body = self.block(self.twin.definition.body)
        parameters = " ".join(f"(param ${name} i32)" for name in self._parameters)
        own = " ".join(f"(local ${name} {kind})" for name, kind in self.locals.items() if name not in self._parameters)
        return f"(func {function_name(self.twin)} {parameters} (result i32) {own}\n{body}\n{constant(0)})"

    def expand(self, callee: Twin, arguments: list[ast.expr]) -> str:
        passing, body = self._copy(callee, arguments)
        return f"{passing} {self._in_place(callee, body)}"

    def _copy(self, callee: Twin, arguments: list[ast.expr]) -> tuple[str, list[ast.stmt]]:
        """Code that passes the arguments, and the twin's body with new names."""
        flags = dict(zip(callee.parameters, arguments, strict=True))
        label, body = self.new_name(), copy.deepcopy(decided(callee.definition.body, flags))
        own = {*callee.parameters, *assigned_names(body)}
        for node in ast.walk(ast.Module(body, [])):
            if isinstance(node, ast.Name) and node.id in own:
                node.id = f"{label}.{node.id}"
        code = []
        for argument, (parameter, size) in zip(arguments, callee.parameters.items(), strict=True):
            code.append(self._statement(ast.Assign([ast.Name(name := f"{label}.{parameter}")], argument)))
            if size:
                self.item_sizes[name] = size
        return " ".join(code), body

    def _in_place(self, callee: Twin, body: list[ast.stmt]) -> str:
        caller = self.twin, self.line, self._exit
        self.twin, self._exit = callee, self.new_name()
        code = f"(block ${self._exit} (result i32) {self.block(body)} {constant(0)})"
        self.twin, self.line, self._exit = caller
        return code

    def _together(self, hint: ast.Call) -> str:
        calls = [call for call in hint.args if isinstance(call, ast.Call)]
        callees = {self.twin.callee(ast.unparse(call.func)) for call in calls}
        if len(calls) == len(hint.args) and len(callees) == 1 and (callee := callees.pop()):
            copies = [self._copy(callee, call.args) for call in calls]
            if body := fused([body for _, body in copies]):
                return f"{' '.join(passing for passing, _ in copies)} (drop {self._in_place(callee, body)})"
        raise self.unsupported(hint)

    def block(self, statements: list[ast.stmt]) -> str:
        """Of statements that may not run, so that what they prove is forgotten afterwards."""
        self._forget(statements, proven := dict(self.proven))
        lines = []
        if self._counters:
            counter = constant(next(self._counters))
            lines.append(f"(i32.store8 {counter} (i32.add (i32.load8_u {counter}) {constant(1)}))")
        for statement in statements:
            self.line = statement.lineno
            lines.append(self._statement(statement))
        self.proven = proven
        return "\n".join(lines)

    @staticmethod
    def _forget(statements: list[ast.stmt], proven: dict[str, int]) -> None:
        for name in assigned_names(statements):
            proven.pop(name, None)

    def _statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant(str())):
                return ""
            case ast.Expr(ast.Call(ast.Name("hold_interrupts" | "allow_interrupts"))):
                return ""
            case ast.Expr(ast.Call(ast.Name("together")) as hint):
                return self._together(hint)
            case ast.Expr(ast.Call() as call):
                return f"(drop {self.value(call)})"
            case ast.Assign([ast.Name(name)], value) if self.is_pointer(value):
                code, source = self.pointer(value)
                self.item_sizes[name], self.proven[name] = self.item_sizes[source], self.proven.get(source, 0)
                return f"{code} {self.assign(name, get(source))} {self.assign(name + '.room', room(source))}"
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
                return self._assign_all(targets, values)
            case ast.Assign([target], value):
                return self._assign_all([target], [value])
            case ast.AugAssign(ast.Name(name), operator, value):
                return self.assign(name, self.combine(self.value(ast.Name(name)), operator, value))
            case ast.AugAssign(ast.Subscript() as item, operator, value):
                size, offset, code = self.address(item)
                work, address = self.kept(code)
                changed = self.combine(f"({LOADS[size]} offset={offset} {address})", operator, value)
                return f"{work} ({STORES[size]} offset={offset} {address} {changed})"
            case ast.If() if not self._counters and (choice := self._choice(node)):
                return self.assign(choice[0], self._selected(choice[1]))
            case ast.If(test, body, otherwise):
                return f"(if {self.condition(test)} (then {self.block(body)}) (else {self.block(otherwise)}))"
            case ast.While(test, body, []):
                return self._loop(test, body)
            case ast.For(target, ast.Call(maker, [ast.Constant(0), stop]), body, []):  # the chip's is not unrolled
                return self._statement(ast.For(target, ast.Call(maker, [stop], []), body, []))
            case ast.For(ast.Name(counter), ast.Call(ast.Name("range"), bounds), _, []):
                return self._for(node, counter, bounds)
            case ast.Continue():
                return f"(br ${self._loops[-1]}.again)"
            case ast.Break():
                return f"(br ${self._loops[-1]}.done)"
            case ast.Return(result):
                leave = f"br ${self._exit}" if self._exit else "return"
                return f"({leave} {self.value(result) if result else constant(0)})"
        raise self.unsupported(node)

    def _choice(self, node: ast.stmt) -> tuple[str, ast.expr] | None:
        """If all that it does is to give one variable one of some values at hand: its name, and which value."""
        match node:
            case ast.Assign([ast.Name(name)], ast.Name() | ast.Constant() as value) if not self.is_pointer(value):
                return (name, value) if name not in self.item_sizes else None
            case ast.If(ast.Compare() as test, [then], [] | [_] as rest) if first := self._choice(then):
                name, chosen = first
                second = self._choice(rest[0]) if rest else (name, ast.Name(name))
                is_plain = not any(isinstance(part, ast.Subscript | ast.Call) for part in ast.walk(test))
                if is_plain and second and second[0] == name:
                    return name, ast.IfExp(test, chosen, second[1])
        return None

    def _selected(self, node: ast.expr) -> str:
        """With no branch, which a processor would guess wrongly where it follows the samples."""
        if isinstance(node, ast.IfExp):
            return f"(select {self.value(node.body)} {self._selected(node.orelse)} {self.condition(node.test)})"
        return self.value(node)

    def _assign_all(self, targets: list[ast.expr], values: list[ast.expr]) -> str:
        kept = [self.kept(self.value(value)) for value in values]
        code = [work for work, _ in kept]
        for target, (_, value) in zip(targets, kept, strict=True):
            match target:
                case ast.Name(name):
                    self.item_sizes.pop(name, None)
                    code.append(self.assign(name, value))
                case ast.Subscript():
                    size, offset, address = self.address(target)
                    code.append(f"({STORES[size]} offset={offset} {address} {value})")
                case _:
                    raise self.unsupported(target)
        return " ".join(code)

    def _loop(self, test: ast.expr, body: list[ast.stmt], advance: str = "") -> str:
        self._forget(body, self.proven)
        self._loops.append(label := self.new_name())
        leave = f"(br_if ${label}.done (i32.eqz {self.condition(test)}))"
        one_pass = f"(block ${label}.again {self.block(body)}) {advance}"
        self._loops.pop()
        return f"(block ${label}.done {leave} (loop ${label} {one_pass} {leave} (br ${label})))"

    def _for(self, node: ast.For, counter: str, bounds: list[ast.expr]) -> str:
        if not (counting := range_of(node)):
            raise self.unsupported(node)
        start, stop, step = counting
        end = self.new_name()
        first = self.value(start)
        setup = f"{first} {self.assign(end, self.value(stop))} {self.assign(counter, '')}"
        advance = self.assign(counter, f"(i32.add {get(counter)} {constant(step)})")
        plain = self._loop(ast.Compare(ast.Name(counter), [ast.Lt()], [ast.Name(end)]), node.body, advance)
        match bounds:
            case [ast.Constant(int(passes))] if streams(node) and not passes % _UNROLLING:
                stream = Stream(node, counter, passes, self.item_sizes)
                tests, quick = vectorised(self, stream) or ([], self._unrolled(stream))
                tests += [f"(i32.ge_u {room(pointer)} {constant(reach)})" for pointer, reach in stream.reach.items()]
                is_safe = constant(1) + "".join(f"(i32.and {test})" for test in tests)
                return f"{setup} (if {is_safe} (then {quick}) (else {plain}))"
        return f"{setup} {plain}"

    def _unrolled(self, stream: Stream) -> str:
        self.stream = stream
        copies = []
        for self.repeat in range(_UNROLLING):
            copies.append(self.block(stream.body))
        self.stream = None
        return self.repeated(stream, " ".join(copies), _UNROLLING)
