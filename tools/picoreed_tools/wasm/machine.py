"""Running compiled twins on Python's buffers."""

import ctypes
import inspect
import platform
import struct
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import wasmtime
from wasmtime import _ffi

from picoreed_tools import paths
from picoreed_tools.caching import cached, fingerprint

Kernel = Callable[..., Any]

_PAGES, _PAGE_BYTES = 256, 65536  # only those that are touched cost memory
_ALIGNMENT = 64
_MARGIN = 64  # at each end, because a vector loop may load a little more than it uses
_SLOT_BYTES = ctypes.sizeof(_ffi.wasmtime_val_raw_t)  # of an argument or a result
_TOOLS = Path(__file__).parents[1]
_COMPILER = (_TOOLS / "wasm", _TOOLS / "twins", _TOOLS / "build" / "constants.py")

# The package's own way to call takes 30 microseconds, and this takes one. It keeps the GIL, for calls are short, and
# an audio thread that let go of it might wait 5 ms to have it back.
_call_unchecked = ctypes.PyDLL(str(_ffi.filename)).wasmtime_func_call_unchecked
_call_unchecked.restype = ctypes.c_void_p
_signature = cache(inspect.signature)
_PLAIN = (bytearray, bytes)
_Marker = ctypes.c_char * 0  # for finding where a buffer is


def _has_all_addresses() -> bool:
    """False under `ulimit -v`."""
    if sys.platform == "win32":
        return True
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY


@cache
def _runtime() -> wasmtime.Engine:
    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would not survive a fork
    if not _has_all_addresses():  # wasmtime would reserve 4 GiB, which spares it checks that cost 6 % of the speed
        config.memory_reservation = _PAGES * _PAGE_BYTES
        config.memory_reservation_for_growth = 0
        config.memory_may_move = False
        config.cranelift_flag_set("enable_heap_access_spectre_mitigation", "false")  # all the code is our own
    return wasmtime.Engine(config)


@cache
def _compiled(twins: tuple[Kernel, ...], counters: int) -> wasmtime.Module:
    def build() -> bytes:
        from picoreed_tools.wasm.program import module_text  # a warm start does without

        return bytes(wasmtime.Module(_runtime(), module_text(twins, _PAGES, counters)).serialize())

    sources = sorted({Path(inspect.unwrap(twin).__code__.co_filename) for twin in twins})
    sources = sorted({source.parent for source in sources if paths.PACKAGE not in source.parents})  # for their callees
    library = Path(_ffi.filename).stat()
    facts = ([twin.__name__ for twin in twins], counters, platform.node(), library.st_size, library.st_mtime)
    key = fingerprint([paths.PACKAGE, *_COMPILER, *sources], (facts, _has_all_addresses()))
    try:
        return wasmtime.Module.deserialize(_runtime(), cached(f"kernels{len(twins)}", key, build))
    except wasmtime.WasmtimeError:  # it was compiled for another processor
        return wasmtime.Module.deserialize(_runtime(), build())


def _locate(buffer: Any) -> tuple[Any, int, int]:
    """The object that holds a buffer's bytes, their offset in it, and their number. Two views of one may overlap."""
    view = memoryview(getattr(buffer, "raw", buffer))  # a twin on CPython passes pointers
    if view.readonly:
        return bytes(view), 0, view.nbytes
    offset = ctypes.addressof(_Marker.from_buffer(view)) - ctypes.addressof(_Marker.from_buffer(view.obj))
    return view.obj, offset, view.nbytes


class _Entry:
    """The way in to one compiled twin. It takes each number as it is, and each buffer as an address and a size."""

    def __init__(self, store: wasmtime.Store, function: Any, twin: Kernel) -> None:
        signature = _signature(twin)
        count = sum(1 if parameter.annotation is int else 2 for parameter in signature.parameters.values())
        self.pack = struct.Struct("<" + f"q{_SLOT_BYTES - 8}x" * count).pack
        self._returns = signature.return_annotation is int
        self._slots = (ctypes.c_int32 * (count * _SLOT_BYTES // 4))()  # for the arguments, and then for the result
        self._slot_bytes = memoryview(self._slots).cast("B")
        self._trap = ctypes.c_void_p()
        slots, trap = ctypes.byref(self._slots), ctypes.byref(self._trap)
        self._passed = (store._context(), ctypes.byref(function._func), slots, ctypes.c_size_t(count), trap)

    def run(self, packed: bytes) -> int | None:
        self._slot_bytes[:] = packed
        if error := _call_unchecked(*self._passed):
            raise wasmtime.WasmtimeError._from_ptr(ctypes.cast(error, ctypes.POINTER(_ffi.wasmtime_error_t)))
        if self._trap:
            address, self._trap.value = self._trap.value, None
            trap = wasmtime.Trap._from_ptr(ctypes.cast(address or 0, ctypes.POINTER(_ffi.wasm_trap_t)))
            raise IndexError(f"{trap.frames[0].func_name} reached outside a buffer")
        return self._slots[0] if self._returns else None


class Machine:
    """The given twins as machine code, with a memory of its own. For one thread at a time.

    A buffer is copied into that memory for each call, and back after it, unless it lives there: see `keep`.
    """

    def __init__(self, twins: Sequence[Kernel], counters: int = 0) -> None:
        """For a fuzzer, the code can count its branches in as many `counters`."""
        self._store = wasmtime.Store(_runtime())
        exports = wasmtime.Instance(self._store, _compiled(tuple(twins), counters), []).exports(self._store)
        memory: Any = exports["memory"]
        self._whole: Any = memory.get_buffer_ptr(self._store)
        self._whole.store = self._store  # so that a view keeps the memory alive
        self._memory = memoryview(self._whole).cast("B")
        self.counters = self._memory[:counters]
        self.clear()
        self._entries = {twin: _Entry(self._store, exports[str(index)], twin) for index, twin in enumerate(twins)}
        self.kernels: dict[Kernel, Kernel] = {twin: partial(self._call, entry) for twin, entry in self._entries.items()}

    def clear(self) -> None:
        """Forget all that is kept. None of it may be used again."""
        self._free = len(self.counters) + _MARGIN  # the address after all that is kept
        self._kept: dict[int, tuple[int, int]] = {}  # by id: address and size
        self._keepsakes: list[Any] = []  # so that no id is used again

    def keep(self, buffer: Any) -> Any:
        """Moves a buffer in for good, and returns what to use in its place."""
        if id(buffer) in self._kept:
            return buffer
        view = memoryview(buffer)
        start, self._free = self._free, self._copy_in(view.cast("B"), self._free)
        kept = buffer if view.readonly else self._memory[start : start + view.nbytes].cast(view.format)  # type: ignore[call-overload]
        self._kept[id(kept)] = (start, view.nbytes)
        self._keepsakes.append(kept)
        return kept

    def piece(self, kept: memoryview, start: int, length: int) -> Any:
        """Some items of a buffer that is kept, as one that is kept too."""
        piece = kept[start : start + length]
        self._kept[id(piece)] = (self._kept[id(kept)][0] + start * kept.itemsize, piece.nbytes)
        self._keepsakes.append(piece)
        return piece

    def _copy_in(self, data: memoryview, start: int) -> int:
        """Returns the next free address."""
        end = start + len(data)
        if end + _MARGIN > len(self._memory):
            raise MemoryError(f"a kernel's buffers may take {len(self._memory)} bytes in all")
        self._memory[start:end] = data
        return end + -end % _ALIGNMENT

    def bound(self, twin: Kernel, *arguments: Any) -> Callable[[], object]:
        """A call that is ready to make, which is several times cheaper. Its buffers must all be kept."""
        if twin not in self._entries:
            return partial(twin, *arguments)
        entry = self._entries[twin]
        values = [part for item in arguments for part in ((item,) if isinstance(item, int) else self._kept[id(item)])]
        return partial(entry.run, entry.pack(*values))

    def _call(self, entry: _Entry, *arguments: Any) -> int | None:
        values: list[int] = []
        lent: dict[int, tuple[int, memoryview]] = {}  # by id: a buffer's address here, and its bytes
        free = self._free
        kept, memory = self._kept, self._memory
        for argument in arguments:
            if isinstance(argument, int):
                values.append(argument)
            elif id(argument) in kept:
                values += kept[id(argument)]
            else:
                whole, offset, size = (argument, 0, len(argument)) if type(argument) in _PLAIN else _locate(argument)
                if whole is not self._whole:
                    if id(whole) not in lent:
                        data = memoryview(whole).cast("B")
                        lent[id(whole)] = (free, data)
                        free = self._copy_in(data, free)
                    offset += lent[id(whole)][0]
                values += (offset, size)
        result = entry.run(entry.pack(*values))
        for start, data in lent.values():
            if not data.readonly:
                data[:] = memory[start : start + len(data)]
        return result
