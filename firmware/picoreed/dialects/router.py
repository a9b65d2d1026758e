"""Which dialect a SysEx message belongs to. Each one stays in flash until its first message."""

import gc
import sys
from typing import TYPE_CHECKING, Any

from picoreed import overlay
from picoreed.dialects.framing import DUMP_BODY, REQUEST_NAME
from picoreed.faults import Refused
from picoreed.midi.codes import NON_COMMERCIAL, ROLAND, UNIVERSAL, UNIVERSAL_REAL_TIME, YAMAHA, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

# A dialect is a module of this package with a class `Dialect(module)` that has `receive(message, port) -> bool`, and
# `close() -> bool`, which either puts away all that must last and returns True, or returns False to stay a while.
# Each makes way for the next, but for these.
_PACKAGE = "picoreed.dialects."
_SMALL = "own"  # stays, and pushes out no other
_OF_XG = ("xg", "universal")  # a song uses both, so they count as one
_URGENT = ("xg", "universal", "own", "wt11")  # notes are likely to follow, so these do not wait for a collection
NO_XG = "no XG mode: this board has too little RAM"
_BY_MAKER = {NON_COMMERCIAL: "own", UNIVERSAL: "universal", UNIVERSAL_REAL_TIME: "universal", ROLAND: "universal"}
_BY_YAMAHA_MODEL = {Yamaha.XG_MODEL: "xg", 0x27: "xg"}
_BY_YAMAHA_NAME = {b"LM  8B34": "mixer_01v_bulk", b"LM  8C93": "mixer_01v96", b"LM  8A20": "fx770"}
_CLAVINOVA = const(0x73)  # stands where the device number would
_MIXER_GROUP = const(0x3E)  # stands where the model would, and the model follows
_01V_MODEL = const(0x04)
_NAME_LENGTH = const(8)
_SHORTEST = const(5)  # bytes, F0 and F7 included, of any message that a dialect knows


def _dialect_name(message: memoryview) -> str | None:
    if message[1] != YAMAHA:
        return _BY_MAKER.get(message[1])
    if message[2] == _CLAVINOVA:
        return "xg"
    if message[3] == _MIXER_GROUP:
        return "mixer_01v" if message[4] == _01V_MODEL else None
    start = DUMP_BODY if message[2] & 0xF0 == Yamaha.DUMP else REQUEST_NAME
    return _BY_YAMAHA_MODEL.get(message[3]) or _BY_YAMAHA_NAME.get(bytes(message[start : start + _NAME_LENGTH]), "wt11")


class Router:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._loaded: dict[str, Any] = {}

    def dialect(self, name: str) -> Any:
        """Do not keep it: it may be dropped to make room for another."""
        if name != _SMALL:
            self.make_room(name)  # each time, because one that stayed may now be ready to go
        if name not in self._loaded:
            if name not in _URGENT and sys.implementation.name == "micropython":
                gc.collect()  # or the code would be strewn over the few gaps that can take a page or an open file
            self._loaded[name] = overlay.load(_PACKAGE + name, "Dialect")(self._module)
        return self._loaded[name]

    def make_room(self, wanted: str = "") -> None:
        """Drop each other dialect that is willing to go."""
        for name in list(self._loaded):
            stays = name in (wanted, _SMALL) or (name in _OF_XG and wanted in _OF_XG)
            if not stays and self._loaded[name].close():
                del self._loaded[name]
                overlay.drop(_PACKAGE + name)

    def route(self, message: memoryview, port: "Port") -> bool:
        """False for a message that is meant for some other instrument. Raises Refused for a faulty one of ours."""
        name = _dialect_name(message) if len(message) >= _SHORTEST else None
        if name in _OF_XG and not self._module.has_xg:
            raise Refused(NO_XG)
        return name is not None and bool(self.dialect(name).receive(message, port))
