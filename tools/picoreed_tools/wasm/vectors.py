"""Running four passes of a streaming loop at once, in the lanes of 128-bit vectors.

That suits a loop in which no pass needs the one before, but for variables that move by a steady step.
"""

import ast
from collections.abc import Iterable

from picoreed_tools.twins.loops import assigned_names, names_in
from picoreed_tools.wasm.expressions import COMPARISONS, OPERATIONS, Expressions, constant, get
from picoreed_tools.wasm.streams import Stream

_LANES = 4


class _Unsuitable(Exception):
    pass


def vectorised(function: Expressions, stream: Stream) -> tuple[list[str], str] | None:
    """The tests that its streams do not overlap, and the loop."""
    try:
        return None if stream.passes % _LANES else _Loop(function, stream).compile()
    except _Unsuitable:
        return None


def _splat(code: str) -> str:
    return f"(i32x4.splat {code})"


def _signed16(vector: str) -> str:
    return f"(i32x4.shr_s (i32x4.shl {vector} {constant(16)}) {constant(16)})"


def _shuffle(words: Iterable[int], first: str, second: str) -> str:
    """Words 0-3 are those of `first`, and 4-7 those of `second`."""
    return f"(i8x16.shuffle {' '.join(str(4 * word + byte) for word in words for byte in range(4))} {first} {second})"


def _steady_steps(body: list[ast.stmt]) -> dict[str, list[ast.expr]]:
    """The variables that are only ever moved on by amounts that the loop does not change, with those amounts."""
    changing = assigned_names(body)
    steps: dict[str, list[ast.expr]] = {}
    others = []
    for statement in body:
        match statement:
            case ast.AugAssign(ast.Name(name), ast.Add(), ast.Name() | ast.Constant() as step) if (
                not names_in(step) & changing
            ):
                steps.setdefault(name, []).append(step)
            case _:
                others.append(statement)
    return {name: amounts for name, amounts in steps.items() if name not in assigned_names(others)}


class _Loop:
    """The vector of variable `x` is the local `$x.lanes`. Stores wait for the end of each group of passes."""

    def __init__(self, function: Expressions, stream: Stream) -> None:
        self._function, self._stream = function, stream
        self._steps = _steady_steps(stream.body)
        self._ready = set(self._steps)  # changing variables that have their value for this pass
        self._stored: dict[str, dict[int, str]] = {}  # by stream and offset, the vectors that wait
        self._read_late: set[str] = set()  # streams that are read after something has been stored

    def compile(self) -> tuple[list[str], str]:
        function = self._function
        before, body, after = [], [self._statement(statement) for statement in self._stream.body], []
        body += [self._store(pointer, vectors) for pointer, vectors in self._stored.items()]
        for name, steps in self._steps.items():
            step = _splat(constant(0))
            for amount in steps:
                step = f"(i32x4.add {step} {self._value(amount)})"
            spread = f"(i32x4.mul {step} (v128.const i32x4 0 1 2 3))"
            before.append(self._set(name, f"(i32x4.add {_splat(get(name))} {spread})"))
            rest = f"(i32x4.mul {step} {_splat(constant(_LANES - 1))})"
            body.append(self._set(name, f"(i32x4.add {get(name + '.lanes')} {rest})"))
        for name in sorted(self._ready):
            lane = 0 if name in self._steps else _LANES - 1
            after.append(function.assign(name, f"(i32x4.extract_lane {lane} {get(name + '.lanes')})"))
        copies = 1 if self._stream.passes % (2 * _LANES) else 2
        loop = function.repeated(self._stream, " ".join(body), _LANES, copies)
        return self._overlap_tests(), " ".join([*before, loop, *after])

    def _overlap_tests(self) -> list[str]:
        """A stream may also be the very one that is written, if each pass has read it by then."""
        tests = []
        for written in self._stored:
            for other in sorted(self._stream.reach.keys() - {written}):
                test = f"(i32.or {self._ends_before(written, other)} {self._ends_before(other, written)})"
                is_read_first = other in self._stream.strides.keys() - self._read_late - self._stored.keys()
                if is_read_first and self._shape(other) == self._shape(written):
                    test = f"(i32.or {test} (i32.eq {get(written)} {get(other)}))"
                tests.append(test)
        return tests

    def _shape(self, pointer: str) -> tuple[int, int]:
        return self._stream.item_sizes[pointer], self._stream.strides[pointer]

    def _ends_before(self, first: str, second: str) -> str:
        return f"(i32.le_u (i32.add {get(first)} {constant(self._stream.reach[first])}) {get(second)})"

    def _set(self, name: str, code: str) -> str:
        self._ready.add(name)
        return self._function.assign(name + ".lanes", code, "v128")

    def _statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                return self._assign(targets, values)
            case ast.Assign([target], value):
                return self._assign([target], [value])
            case ast.AugAssign(target, operator, value):
                return self._assign([target], [ast.BinOp(target, operator, value)])
            case ast.If(ast.Compare(left, [comparison], [right]), [ast.Assign([ast.Name(name) as old], new)], []) if (
                type(comparison) in COMPARISONS and not any(isinstance(part, ast.Subscript) for part in ast.walk(new))
            ):
                holds = f"(i32x4.{COMPARISONS[type(comparison)]} {self._value(left)} {self._value(right)})"
                return self._set(name, f"(v128.bitselect {self._value(new)} {self._value(old)} {holds})")
        raise _Unsuitable

    def _assign(self, targets: list[ast.expr], values: list[ast.expr]) -> str:
        kept = [self._function.kept(self._value(value), "v128") for value in values]
        code = [work for work, _ in kept]
        for target, (_, vector) in zip(targets, kept, strict=True):
            match target:
                case ast.Name(name):
                    code.append(self._set(name, vector))
                case ast.Subscript():
                    pointer, offset = self._place(target)
                    self._stored.setdefault(pointer, {})[offset] = vector
                case _:
                    raise _Unsuitable
        return " ".join(code)

    def _value(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name) if name in self._ready:
                return get(name + ".lanes")
            case ast.Name() | ast.Constant() if not names_in(node) & self._stream.changing:
                return _splat(self._function.value(node))
            case ast.BinOp(left, ast.LShift(), ast.Constant(int(bits))) if 0 <= bits < 32:
                return f"(i32x4.shl {self._value(left)} {constant(bits)})"
            case ast.BinOp(left, ast.RShift(), ast.Name() | ast.Constant() as right) if (
                not names_in(right) & self._stream.changing
            ):
                return f"(i32x4.shr_s {self._value(left)} {self._function.right_shift_distance(right)})"
            case ast.BinOp(left, operator, right) if type(operator) in OPERATIONS:
                shape = "i32x4" if isinstance(operator, ast.Add | ast.Sub | ast.Mult) else "v128"
                return f"({shape}.{OPERATIONS[type(operator)]} {self._value(left)} {self._value(right)})"
            case ast.Call(ast.Name("signed16"), [ast.Subscript(ast.Name(table), index) as item]) if (
                self._stream.item_sizes.get(table) == 2 and self._stream.is_masked(item)
            ):
                return self._look_up(table, index)
            case ast.Call(ast.Name("signed16"), [ast.Subscript() as item]):
                return self._load(item, "s")
            case ast.Call(ast.Name("signed16"), [inner]):
                return _signed16(self._value(inner))
            case ast.Subscript():
                return self._load(node, "u")
        raise _Unsuitable

    def _look_up(self, table: str, index: ast.expr) -> str:
        """Signed halfwords. Each comes as the top of the first word of a whole vector, which is the cheapest load."""
        match index:
            case ast.BinOp(ast.BinOp(left, ast.RShift(), ast.Constant(int(bits))), _, ast.Constant(int(mask))) if (
                0 < bits < 32
            ):
                doubled = ast.BinOp(left, ast.RShift(), ast.Constant(bits - 1))
                offsets = self._value(ast.BinOp(doubled, ast.BitAnd(), ast.Constant(2 * mask)))
            case _:
                offsets = f"(i32x4.shl {self._value(index)} {constant(1)})"
        before = _splat(f"(i32.sub {get(table)} {constant(2)})")
        work, addresses = self._function.kept(f"(i32x4.add {offsets} {before})", "v128")
        loads = []
        for half in range(2):  # taking a value out of a vector is slow, so they come two at a time
            more, pair = self._function.kept(f"(i64x2.extract_lane {half} {addresses})", "i64")
            work += more
            loads += [f"(v128.load (i32.wrap_i64 {word}))" for word in (pair, f"(i64.shr_u {pair} (i64.const 32))")]
        a, b, c, d = loads
        found = _shuffle((0, 1, 4, 5), _shuffle((0, 4, 1, 5), a, b), _shuffle((0, 4, 1, 5), c, d))
        return f"{work} (i32x4.shr_s {found} {constant(16)})"

    def _place(self, item: ast.Subscript) -> tuple[str, int]:
        """Its stream, and its offset within the items of one pass."""
        pointer, offset = ast.unparse(item.value), self._stream.offset(item)
        if offset is None or offset >= self._stream.strides[pointer]:
            raise _Unsuitable
        return pointer, offset

    def _load(self, item: ast.Subscript, sign: str) -> str:
        pointer, offset = self._place(item)
        here = self._function.here(self._stream, pointer)
        if self._stored:
            self._read_late.add(pointer)
        waiting = self._stored.get(pointer, {}).get(offset)
        match *self._shape(pointer), sign:
            case 4, _, "u" if waiting:
                return waiting
            case 4, 1, "u":
                return f"(v128.load {here})"
            case 4, 2, "u":
                self._stream.needs(pointer, 2 * self._stream.passes)  # the other word of each pair is loaded too
                return _shuffle(range(offset, 8, 2), f"(v128.load {here})", f"(v128.load offset=16 {here})")
            case 2, 1, _ if not waiting:
                return f"(v128.load16x4_{sign} {here})"
        raise _Unsuitable

    def _store(self, stream: str, vectors: dict[int, str]) -> str:
        here, (size, stride) = self._function.here(self._stream, stream), self._shape(stream)
        if (size, stride) == (4, 1):
            return f"(v128.store {here} {vectors[0]})"
        if (size, stride, len(vectors)) == (4, 2, 2):
            low, high = (_shuffle(words, vectors[0], vectors[1]) for words in ((0, 4, 1, 5), (2, 6, 3, 7)))
            return f"(v128.store {here} {low}) (v128.store offset=16 {here} {high})"
        return " ".join(
            f"(v128.store{8 * size}_lane offset={(lane * stride + offset) * size} {lane * 4 // size} {here} {vector})"
            for offset, vector in vectors.items()
            for lane in range(_LANES)
        )
