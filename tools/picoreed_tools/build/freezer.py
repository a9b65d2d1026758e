"""Lays modules out as MicroPython 1.28 holds them in RAM, to be used from flash. See `picoreed.loader.layout`."""

import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple, cast

from picoreed.loader.layout import (
    CODE_SECTORS,
    DICTIONARY_BYTES,
    OFFSET_BITS,
    POOL_ROOM,
    RAM_PART_END,
    SECTOR,
    Header,
    Open,
)
from picoreed_tools.build.definitions import BuiltIn, Class, Function, Module, Wrapped
from picoreed_tools.build.mpy import RUNTIME, Code, Kind
from picoreed_tools.errors import UserError

_LONGEST_NAME = 255
_SMALL_INTS = range(-(1 << 30), 1 << 30)
_FIRST_KIND = 2  # in RAM, MicroPython counts the kinds of code from here
_FOR_CORE_1 = ("picoreed.kernels", "picoreed.hw.core_1")  # the modules whose assembler must be in RAM
_WINDOW_BITS = 13  # the board needs that much RAM to inflate
_SORTED = 1 << 31  # a flag of a pool of names
_HEAP_BLOCK = 16  # bytes
_ONLY_NAMES, _FIXED, _ORDERED, _MAP_FLAG_BITS = 1, 2, 4, 3  # of a dictionary
_CLASS_FLAGS, _HAS_PROPERTIES = 0x21D, 2  # any class written in Python, which may have subclasses
_CLASS_NAME = 6  # its offset, in the half above the flags
_CLASS_SLOTS = 9  # that they all have alike. Then come its dictionary and its base


class _Symbol(NamedTuple):
    """A word that the board fills in, by evaluating this with `picoreed.loader.symbols`."""

    expression: str


class _Name(NamedTuple):
    """A word with a name as an object, which the board fills in; or a halfword with its number."""

    text: str
    is_half: bool = False


_Word = int | _Symbol | _Name


def _type(sample: str) -> _Symbol:
    return _Symbol(f"id(type({sample}))")


class _Area:
    def __init__(self, address: int) -> None:
        self.address, self.data = address, bytearray()
        self.open: dict[int, _Symbol | _Name] = {}  # by offset

    @property
    def end(self) -> int:
        return self.address + len(self.data)

    def add(self, data: bytes, alignment: int = 1) -> int:
        """Returns its address."""
        self.data += bytes(-len(self.data) % alignment) + data
        return self.end - len(data)

    def add_words(self, words: Iterable[_Word]) -> int:
        words = list(words)
        return self.put_words(self.add(bytes(4 * len(words)), 4), words)

    def put_words(self, address: int, words: Iterable[_Word]) -> int:
        for number, word in enumerate(words):
            self.put(address + 4 * number, word, "<I")
        return address

    def put(self, address: int, value: _Word, form: str) -> None:
        if isinstance(value, int):
            struct.pack_into(form, self.data, address - self.address, value & 0xFFFFFFFF)
        else:
            self.open[address - self.address] = value


def _is_name(value: object) -> bool:
    """MicroPython finds a text sooner, as a key, if it is one of its names."""
    return isinstance(value, str) and 0 < len(value.encode()) <= _LONGEST_NAME and "\0" not in value


def _hash(name: str) -> int:
    value = 5381
    for byte in name.encode():
        value = (value * 33 ^ byte) & 0xFF
    return value or 1


def _is_generator(code: Code) -> bool:
    return code.kind == Kind.BYTECODE and bool(code.data[0] & 0x80 and code.data[1] & 0x40)


def _has_properties(kind: object) -> bool:
    return isinstance(kind, Class) and (
        any(isinstance(member, Wrapped) for member in kind.members.values()) or _has_properties(kind.base)
    )


class _Objects:
    """`fixed` is the same on every board, `tables` has the open words, and `ram` is for core 1."""

    def __init__(self, fixed: _Area, tables: _Area, ram: _Area, name_tables: Mapping[str, int]) -> None:
        self._fixed, self._tables, self._ram, self._name_tables = fixed, tables, ram, name_tables
        self._placed: dict[object, int] = {}
        self.variable_classes = 0

    def word(self, value: object) -> _Word:
        match value:
            case BuiltIn(expression):
                return _Symbol(f"id({expression})")
            case _ if value is RUNTIME:
                return _Symbol("runtime")
            case None | bool():
                return _Symbol(f"id({value})")
            case str() if _is_name(value):
                return _Name(value)
            case int() if int(value) in _SMALL_INTS:
                return value << 1 | 1
        key = repr(value) if isinstance(value, str | bytes | int | float | tuple) else id(value)
        if key not in self._placed:
            if isinstance(value, Module):  # its functions point back to it
                self._placed[key] = self._tables.add_words([0] * 4)
                self._tables.put_words(self._placed[key], self._fields(value))
            else:
                self._placed[key] = self._tables.add_words(self._fields(value))
            if isinstance(value, Class):
                self._tables.put(self._placed[key] + _CLASS_NAME, _Name(value.name, is_half=True), "<H")
        return self._placed[key]

    def _fields(self, value: object) -> list[_Word]:
        match value:
            case Module(name, compiled, members):
                constants = self._tables.add_words(map(self.word, compiled.constants))
                return [_type("__import__('sys')"), self._namespace(members), self._name_tables[name], constants]
            case Function(module, Code(Kind.ASSEMBLER) as code):
                address = self._ram.add(code.data, 4) if module.name in _FOR_CORE_1 else self._code(code)
                return [_type("assembler"), code.signature & 0xFF, address, code.signature >> 8]
            case Function(module, code, defaults):
                sample = "viper" if code.kind == Kind.VIPER else "generator" if _is_generator(code) else "function"
                head = _type(sample), self.word(module), self._children(code), self._code(code)
                return [*head, *map(self.word, defaults)]
            case Wrapped(wrapper, function):
                return [_Symbol(f"id({wrapper})"), self.word(function), self.word(None), self.word(None)]
            case Class():
                return self._class(value)
            case tuple():
                return [_type("()"), len(value), *map(self.word, value)]
            case dict():
                table = self._tables.add_words([self.word(item) for pair in value.items() for item in pair])
                return [_type("{}"), len(value) << _MAP_FLAG_BITS | _FIXED | _ORDERED, len(value), table]
            case float():
                return [_type("0.0"), *struct.unpack("<I", struct.pack("<f", value))]
            case int():  # its sign, that its digits are fixed, and how many of 16 bits there are
                digits = (abs(value).bit_length() + 15) // 16
                data = self._fixed.add(abs(value).to_bytes(2 * digits, "little"), 2)
                return [_type("0"), (value < 0) | 2 | digits << 2, digits, data]
            case str() | bytes() | bytearray():
                content = value.encode() if isinstance(value, str) else bytes(value)
                data = (self._ram if isinstance(value, bytearray) else self._fixed).add(content + b"\0", 4)
                return [_type("''" if isinstance(value, str) else "b''"), 0, len(content), data]  # with no hash yet
        raise SyntaxError(f"{value!r} cannot be frozen")

    def _namespace(self, members: Mapping[str, object]) -> int:
        """A hash table with room to spare, because a search ends at the first gap."""
        size = len(members) * 4 // 3 + 1
        table: list[_Word] = [0, 0] * size
        for name, value in members.items():
            place = next(2 * (slot % size) for slot in count(_hash(name)) if not table[2 * (slot % size)])
            table[place : place + 2] = _Name(name), self.word(value)
        flags = len(members) << _MAP_FLAG_BITS | _FIXED | _ONLY_NAMES
        return self._tables.add_words([_type("{}"), flags, size, self._tables.add_words(table)])

    def _class(self, kind: Class) -> list[_Word]:
        if _is_for_variables(kind):
            namespace = self._ram.address + DICTIONARY_BYTES * self.variable_classes
            self.variable_classes += 1
        else:
            namespace = self._namespace(kind.members)
        # For each of MicroPython's twelve kinds of slot, its place from 1, or 0.
        places = bytes([*range(1, _CLASS_SLOTS + 1), 0, (_CLASS_SLOTS + 2) * bool(kind.base), _CLASS_SLOTS + 1])
        return [
            _type("type"),
            _CLASS_FLAGS | _HAS_PROPERTIES * _has_properties(kind),
            *struct.unpack("<3I", places),
            *(_Symbol(f"class_slot({number})") for number in range(_CLASS_SLOTS)),
            namespace,
            *([self.word(kind.base)] if kind.base else []),
        ]

    def _code(self, code: Code) -> int:
        return self._fixed.add(code.data, 1 if code.kind == Kind.BYTECODE else 4)

    def _children(self, code: Code) -> int:
        return self._fixed.add_words(map(self._inner_function, code.children)) if code.children else 0

    def _inner_function(self, code: Code) -> int:
        """Bytecode that defines no function stands for itself. Any other has a record, which begins with two zeros."""
        if code.kind == Kind.BYTECODE and not code.children:
            return self._code(code)
        kind = (code.kind + _FIRST_KIND) << 16 | _is_generator(code) << 24
        return self._fixed.add_words([kind, self._code(code), self._children(code), code.signature])


def _is_for_variables(value: object) -> bool:
    return isinstance(value, Class) and not value.members and not value.base


class _Image:
    ram: _Area
    names: list[str]

    def __init__(self, modules: Mapping[str, Module], address: int, sized: "_Image | None" = None) -> None:
        """Lay it out once for the sizes of its parts, and then again with that as `sized`."""
        self.fixed = fixed = _Area(address)
        self.tables = tables = _Area(sized.fixed.end if sized else 0)
        self.ram = ram = _Area(RAM_PART_END - len(sized.ram.data) if sized else 0)
        lengths = tables.add(bytes(len(name.encode()) for name in sized.names) if sized else b"")
        shared = {value for module in modules.values() for value in filter(_is_for_variables, module.members.values())}
        shared_end = ram.add(bytes(DICTIONARY_BYTES * len(shared))) + DICTIONARY_BYTES * len(shared)
        name_tables = {name: self._name_table(module.compiled.names) for name, module in modules.items()}
        directory = cast(int, _Objects(fixed, tables, ram, name_tables).word(dict(modules)))

        self.names = sorted({word.text for word in tables.open.values() if isinstance(word, _Name)}, key=str.encode)
        texts = [fixed.add(name.encode() + b"\0") for name in self.names]
        hashes = fixed.add(bytes(map(_hash, self.names)))
        chain = _Symbol("old_pool"), _Symbol(f"first_number + {_SORTED}")
        pool = tables.add_words([*chain, POOL_ROOM, len(texts), hashes, lengths, *texts])
        fixed.add(b"", SECTOR)
        ram.add(b"", _HEAP_BLOCK)
        self.header = [ram.address, shared_end, address, texts[0], len(texts)]  # in the order of Header
        self.header += [tables.address, pool, directory, tables.end]

    def _name_table(self, names: list[str | int]) -> int:
        address = self.tables.add(bytes(2 * len(names)), 2)
        for place, name in enumerate(names):
            self.tables.put(address + 2 * place, name if isinstance(name, int) else _Name(name, is_half=True), "<H")
        return address

    def pieces(self) -> Iterator[bytes | bytearray]:
        """What CODE_FILE has deflated."""
        tables = self.tables
        symbols = sorted({word.expression for word in tables.open.values() if isinstance(word, _Symbol)})
        name_index, symbol_index = ({text: at for at, text in enumerate(each)} for each in (self.names, symbols))
        yield self.fixed.data + "\n".join([*symbols, "", ""]).encode()
        for start in range(0, len(tables.data), SECTOR):
            sector, relocations = tables.data[start : start + SECTOR].ljust(SECTOR, b"\xff"), []
            for offset in (offset for offset in range(SECTOR) if start + offset in tables.open):
                word = tables.open[start + offset]
                if isinstance(word, _Symbol):
                    kind, index = Open.SYMBOL, symbol_index[word.expression]
                else:
                    kind, index = Open.NUMBER if word.is_half else Open.NAME, name_index[word.text]
                struct.pack_into("<H", sector, offset, index)
                relocations.append(kind << OFFSET_BITS | offset)
            yield sector + struct.pack(f"<{1 + len(relocations)}H", len(relocations), *relocations)


def freeze(modules: Mapping[str, Module], address: int) -> bytes:
    """The contents of CODE_FILE, for a code area at that address. A bytearray among the constants goes to RAM."""
    image = _Image(modules, address, _Image(modules, address))
    if (excess := image.tables.end - address - (CODE_SECTORS - 1) * SECTOR) > 0:
        raise UserError(f"the firmware is {excess} bytes too large for the board's flash")
    rest = struct.pack(f"<{Header.WORDS - 1}I", *image.header) + image.ram.data
    rest += zlib.compress(b"".join(image.pieces()), 9, _WINDOW_BITS)
    return struct.pack("<I", zlib.crc32(rest) >> 2) + rest  # 30 bits, which MicroPython holds with no allocation
