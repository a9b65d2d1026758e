"""Compiling with mpy-cross, and reading the `.mpy` files of format 6.3 that it makes."""

import ast
import io
import subprocess
import tempfile
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

from picoreed_tools.errors import UserError

_HEADER_BYTES = 4
RUNTIME = object()  # as a constant: the table through which viper calls MicroPython
_SINGLETONS = (RUNTIME, None, False, True, ...)
_STR, _BYTES, _INT, _FLOAT, _TUPLE = 5, 6, 7, 8, 10


class Kind(IntEnum):
    BYTECODE, NATIVE, VIPER, ASSEMBLER = range(4)


class Code(NamedTuple):
    kind: Kind
    data: bytes
    signature: int  # of assembler: the number of arguments, and above its 8 bits, their types
    children: list["Code"]


class Compiled(NamedTuple):
    names: list[str | int]  # a number stands for one of those that every MicroPython has
    constants: list[object]
    body: Code


def _without_tuples(text: str) -> str:
    """`ast.unparse` writes `a, b = (c, d)`, and the brackets make MicroPython allocate a tuple."""
    lines = text.split("\n")
    for node in ast.walk(ast.parse(text)):
        match node:
            case ast.Assign([ast.Tuple() as targets], ast.Tuple([_, _, *_] as values)) if (
                node.lineno == node.end_lineno
            ):
                sides = (", ".join(map(ast.unparse, side)) for side in (targets.elts, values))
                lines[node.lineno - 1] = " " * node.col_offset + " = ".join(sides)
    return "\n".join(lines)


@cache
def compile_mpy(name: str, text: str) -> bytes:
    """For the Cortex-M0+. Tracebacks show `name`, and the line."""
    try:
        import mpy_cross
    except ImportError:
        raise UserError("building for a board needs mpy-cross; on Windows on Arm, use an x86-64 Python") from None
    with tempfile.TemporaryDirectory() as folder:
        source, compiled = Path(folder, "module.py"), Path(folder, "module.mpy")
        source.write_text(_without_tuples(text), encoding="utf-8")
        options = ["-march=armv6m", "-O1", "-X", "heapsize=16M", "-s", name, "-o", str(compiled), str(source)]
        process = mpy_cross.run(*options, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise SyntaxError(f"mpy-cross refused {name}: {complaint}")
        return compiled.read_bytes()


def read_mpy(mpy: bytes) -> Compiled:
    reader = _Reader(mpy[_HEADER_BYTES:])
    names, constants = reader.number(), reader.number()
    return Compiled([reader.name() for _ in range(names)], [reader.constant() for _ in range(constants)], reader.code())


class _Reader(io.BytesIO):
    def number(self) -> int:
        value = 0
        while (byte := self.read(1)[0]) & 0x80:
            value = value << 7 | byte & 0x7F
        return value << 7 | byte

    def name(self) -> str | int:
        length, is_known = divmod(self.number(), 2)
        return length if is_known else self.read(length + 1)[:-1].decode()

    def constant(self) -> object:
        kind = self.read(1)[0]
        if kind < len(_SINGLETONS):
            return _SINGLETONS[kind]
        length = self.number()
        if kind == _TUPLE:
            return tuple(self.constant() for _ in range(length))
        if kind in (_STR, _BYTES):
            data = self.read(length + 1)[:-1]
            return data.decode() if kind == _STR else data
        return {_INT: int, _FLOAT: float}[kind](self.read(length))

    def code(self) -> Code:
        summary = self.number()
        kind, code, signature = Kind(summary & 3), self.read(summary >> 3), 0
        if kind == Kind.NATIVE:
            raise ValueError("@micropython.native cannot be frozen; use viper")
        if kind != Kind.BYTECODE:
            self.number()  # the scope's flags
        if kind == Kind.ASSEMBLER:
            signature = self.number() | self.number() << 8
        return Code(kind, code, signature, [self.code() for _ in range(self.number() if summary & 4 else 0)])
