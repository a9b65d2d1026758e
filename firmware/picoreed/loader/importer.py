"""Imports the firmware's modules from the code area, so that their code, names and constants take no heap."""

import builtins
import struct
import sys
from array import array
from typing import Any

import rp2
from machine import mem32
from uctypes import addressof

from picoreed.loader.internals import Names, new_object, object_at
from picoreed.loader.layout import CODE_FILE, SECTOR, Code, Stamp
from picoreed.portable import const

_TUPLE_WORDS = const(2)  # before its items

stock_import = builtins.__import__
code_type = type(compile("", __name__, "exec"))
old_names = array("I", (0,))  # keeps their pools from the collector, for MicroPython adds new texts beside theirs
module_names: tuple[str, ...] = ()


def attach() -> None:
    """Call once, from boot.py. It takes a few seconds if the code area has to be written first."""
    global module_names
    names = Names()
    stamp = addressof(rp2.Flash()) - SECTOR
    with open("/" + CODE_FILE, "rb") as file:
        fitted_to = (struct.unpack("I", file.read(4))[0], names.surroundings())
        if (mem32[stamp + 4 * Stamp.CODE], mem32[stamp + 4 * Stamp.SURROUNDINGS]) != fitted_to:
            _link(file, names, fitted_to[1])
    old_names[0] = mem32[names.anchor]
    mem32[names.anchor] = mem32[stamp + 4 * Stamp.NAME_POOL]
    module_names = object_at(mem32[stamp + 4 * Stamp.MODULES])
    builtins.__import__ = _import  # type: ignore[assignment]


def _link(file: Any, names: Names, surroundings: int) -> None:
    """The names that this brings into RAM are about to be forgotten, so the modules that use them must go."""
    before = list(sys.modules)
    from picoreed.loader.linker import link

    link(file, names, surroundings)
    for name in [name for name in sys.modules if name not in before]:
        del sys.modules[name]
        delattr(sys.modules["picoreed.loader"], name.rpartition(".")[2])


def _import(name: str, namespace: Any = None, _: Any = None, members: Any = (), level: int = 0) -> Any:
    if name.startswith("picoreed."):
        _load(name)
    module = stock_import(name, namespace, None, members, level)
    for member in members if isinstance(members, tuple) and name.startswith("picoreed") else ():
        if not hasattr(module, member):
            _load(name + "." + member)
    return module


def _load(name: str) -> None:
    """With all that it imports first, because the stack has no room for imports within imports."""
    if name in sys.modules:
        return
    if name in module_names:
        for number in object_at(_field(module_names.index(name), Code.NEEDS)):
            if module_names[number] not in sys.modules:
                _run(number)
    else:  # one of the files that go into RAM
        package = name.rpartition(".")[0]
        _load(package)
        sys.modules[package].__path__ = "/" + package.replace(".", "/")  # type: ignore[assignment]


def _field(number: int, field: int) -> int:
    return int(mem32[id(module_names) + 4 * (_TUPLE_WORDS + len(module_names) + number * Code.WORDS + field)])


def _run(number: int) -> None:
    name = module_names[number]
    namespace = {"__name__": name}
    module = new_object(type(sys), id(namespace), _field(number, Code.NAME_TABLE), _field(number, Code.OBJECT_TABLE))
    body = new_object(type(_run), id(module), _field(number, Code.CHILDREN), _field(number, Code.BYTECODE))
    exec(new_object(code_type, id(body)), namespace)
    sys.modules[name] = module
    package, _, member = name.rpartition(".")
    setattr(sys.modules[package], member, module)
