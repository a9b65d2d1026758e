"""Lays compiled modules out as MicroPython holds them in RAM, to run from flash. See `picoreed.loader.layout`."""

import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from picoreed.loader.layout import CODE_SECTORS, NAME_TAG, OURS, SECTOR, TAG_BITS, Header, Pool, Symbol
from picoreed_tools.build.mpy import RUNTIME, Compiled, Function, Kind
from picoreed_tools.errors import UserError

_LONGEST_NAME = 255
_SMALL_INTS = range(-(1 << 30), 1 << 30)
_FIRST_KIND = 2  # in RAM, MicroPython counts the kinds of code from here
_WINDOW_BITS = 14  # the board needs that much RAM to inflate
_SINGLETONS = ((None, Symbol.NONE), (False, Symbol.FALSE), (True, Symbol.TRUE), (..., Symbol.ELLIPSIS))


class _Open(NamedTuple):
    """A word that the board fills in."""

    word: int


def _symbol(number: int) -> _Open:
    return _Open(number << TAG_BITS)


class _Area:
    def __init__(self, address: int) -> None:
        self.address, self.data = address, bytearray()
        self.open_words: list[int] = []

    @property
    def end(self) -> int:
        return self.address + len(self.data)

    def add(self, data: bytes, alignment: int = 1) -> int:
        """Returns its address."""
        self.data += bytes(-len(self.data) % alignment) + data
        return self.end - len(data)

    def add_words(self, words: Iterable[int | _Open]) -> int:
        words = list(words)
        address = self.add(b"", 4)
        for word in words:
            if isinstance(word, _Open):
                self.open_words.append(len(self.data) // 4)
            self.data += struct.pack("<I", (word.word if isinstance(word, _Open) else word) & 0xFFFFFFFF)
        return address


def _leaves(constants: Iterable[object]) -> Iterator[object]:
    for constant in constants:
        yield from _leaves(constant) if isinstance(constant, tuple) else (constant,)


def _is_name(constant: object) -> bool:
    """MicroPython finds a text sooner, as a key, if it is one of its names."""
    return isinstance(constant, str) and 0 < len(constant.encode()) <= _LONGEST_NAME and "\0" not in constant


def _hash(text: bytes) -> int:
    value = 5381
    for byte in text:
        value = (value * 33 ^ byte) & 0xFF
    return value or 1


def _is_generator(bytecode: bytes) -> bool:
    return bool(bytecode[0] & 0x80 and bytecode[1] & 0x40)


def _payload(constant: object) -> bytes | None:
    """What an object keeps apart from itself. The digits of a long integer have 16 bits."""
    if isinstance(constant, str | bytes) and not _is_name(constant):
        return (constant.encode() if isinstance(constant, str) else constant) + b"\0"
    if isinstance(constant, int) and int(constant) not in _SMALL_INTS:
        return abs(constant).to_bytes((abs(constant).bit_length() + 15) // 16 * 2, "little")
    return None


class _Image:
    def __init__(self, modules: Mapping[str, Compiled], needs: list[bytes], address: int) -> None:
        leaves = [*needs, *(leaf for module in modules.values() for leaf in _leaves(module.constants))]
        used = [*modules, *leaves, *(name for module in modules.values() for name in module.names)]
        used += [name.rpartition(".")[2] for name in modules]
        texts = sorted({name.encode() for name in used if isinstance(name, str) and _is_name(name)})
        self._places = {text.decode(): place for place, text in enumerate(texts)}
        self._objects: dict[str, int] = {}  # addresses, by repr

        self.fixed = fixed = _Area(address)
        bodies = [(self._children(module.body), fixed.add(module.body.code)) for module in modules.values()]
        self._payloads = {data: fixed.add(data, 4) for data in dict.fromkeys(map(_payload, leaves)) if data}
        pointers = [fixed.add(text + b"\0") for text in texts]
        hashes = fixed.add(bytes(map(_hash, texts)))
        fixed.add(b"", SECTOR)

        self.tables = tables = _Area(fixed.end)
        lengths = tables.add(bytes(map(len, texts)))
        pool = tables.add_words([*[0] * Pool.COUNT, len(texts), hashes, lengths, *pointers])
        name_tables = [tables.add(self._name_table(module.names)) for module in modules.values()]
        objects = tables.add(b"", 4)
        object_tables = [tables.add_words(map(self._word, module.constants)) for module in modules.values()]
        codes = [
            word
            for names, constants, body, needed in zip(name_tables, object_tables, bodies, needs, strict=True)
            for word in (names, constants, *body, self._word(needed))
        ]
        directory = tables.add_words([*self._fields(tuple(modules)), *codes])
        self.header: dict[int, int] = {
            Header.START: address,
            Header.TABLES: tables.address,
            Header.NAME_POOL: pool,
            Header.NAME_NUMBERS: name_tables[0],
            Header.OBJECTS: objects,
            Header.MODULES: directory,
            Header.END: tables.end,
        }

    def _children(self, function: Function) -> int:
        return self.fixed.add_words(map(self._function, function.children)) if function.children else 0

    def _function(self, function: Function) -> int:
        """Bytecode that defines no function stands for itself. Any other has a record, which begins with two zeros."""
        is_bytecode = function.kind == Kind.BYTECODE
        code = self.fixed.add(function.code, 1 if is_bytecode else 4)
        if is_bytecode and not function.children:
            return code
        kind = (function.kind + _FIRST_KIND) << 16 | (is_bytecode and _is_generator(function.code)) << 24
        return self.fixed.add_words([kind, code, self._children(function), function.signature])

    def _name_table(self, names: list[str | int]) -> bytes:
        numbers = (name if isinstance(name, int) else OURS | self._places[name] for name in names)
        return struct.pack(f"<{len(names)}H", *numbers)

    def _word(self, constant: object) -> int | _Open:
        for singleton, number in (*_SINGLETONS, (RUNTIME, Symbol.RUNTIME)):
            if constant is singleton:
                return _symbol(number)
        if isinstance(constant, str) and _is_name(constant):
            return _Open(self._places[constant] << TAG_BITS | NAME_TAG)
        if isinstance(constant, int) and constant in _SMALL_INTS:
            return constant << 1 | 1
        if repr(constant) not in self._objects:
            self._objects[repr(constant)] = self.tables.add_words(self._fields(constant))
        return self._objects[repr(constant)]

    def _fields(self, constant: object) -> list[int | _Open]:
        if isinstance(constant, tuple):
            return [_symbol(Symbol.TUPLE), len(constant), *map(self._word, constant)]
        if isinstance(constant, float):
            return [_symbol(Symbol.FLOAT), *struct.unpack("<I", struct.pack("<f", constant))]
        data = _payload(constant) or b""
        if isinstance(constant, int):  # its sign, that its digits are fixed, and their number
            return [_symbol(Symbol.INT), (constant < 0) | 2 | len(data) // 2 << 2, len(data) // 2, self._payloads[data]]
        kind = Symbol.STR if isinstance(constant, str) else Symbol.BYTES
        return [_symbol(kind), 0, len(data) - 1, self._payloads[data]]  # with no hash yet


def _needs(name: str, imports: Mapping[str, Iterable[str]], found: dict[str, None]) -> dict[str, None]:
    for other in imports[name]:
        if other in imports and other not in found and other != name:
            _needs(other, imports, found)
    found[name] = None
    return found


def freeze(modules: Mapping[str, Compiled], imports: Mapping[str, Iterable[str]], address: int) -> bytes:
    """The contents of CODE_FILE, for a code area at that address. Each module is given with what it imports."""
    places = {name: place for place, name in enumerate(modules)}
    image = _Image(modules, [bytes(map(places.__getitem__, _needs(name, imports, {}))) for name in modules], address)
    if (excess := image.tables.end - address - (CODE_SECTORS - 1) * SECTOR) > 0:
        raise UserError(f"the firmware and its presets are {excess} bytes too large for the board's flash")
    relocations = struct.pack(f"<{len(image.tables.open_words)}H", *image.tables.open_words)
    rest = struct.pack(f"<{Header.WORDS - 1}I", *(image.header[field] for field in range(1, Header.WORDS)))
    rest += zlib.compress(image.fixed.data + image.tables.data + relocations, 9, _WINDOW_BITS)
    return struct.pack("<I", zlib.crc32(rest) >> 2) + rest  # 30 bits, which MicroPython holds with no allocation
