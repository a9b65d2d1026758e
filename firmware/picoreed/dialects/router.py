"""Which dialect a SysEx message belongs to."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from picoreed.dialects.framing import DUMP_BODY, MODEL_LENGTH, REQUEST_NAME
from picoreed.dialects.names import UNITS, Name
from picoreed.dialects.native.own_format import SIGNATURE, Own
from picoreed.dialects.roland.gs_format import High
from picoreed.faults import Refused
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.tuning_format import SUB_ID
from picoreed.memory.xg_format import Standard
from picoreed.midi.codes import NON_COMMERCIAL, ROLAND, UNIVERSAL, YAMAHA, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.protocols import Desk, Dialect, Hub, Keeper

_OF_XG = (Name.XG, Name.UNIVERSAL, Name.GS)
NO_XG = "no XG mode: this board has too little RAM"
_BY_YAMAHA_NAME = {b"LM  8B34": Name.MIXER_01V, b"LM  8C93": Name.MIXER_01V96, b"LM  8A20": Name.FX770}
_XG_MODELS = (Yamaha.XG_MODEL, 0x27)
_CLAVINOVA = const(0x73)  # stands where the device number would
_01V_MODEL = const(0x04)
_GS_DATA_SET = b"\x42\x12"  # after the device; then come the address, the data and a checksum
_GS_AREAS = (High.PATCH, High.DRUMS, High.PATCH_DUMP, High.DRUMS_DUMP)
_GS_MODE_SETS = (b"\x40\x00\x7f", b"\x00\x00\x7f")  # the second is the SC-88's
_GS_DATA = const(8)
_GS_EXIT = const(0x7F)
_SHORTEST = const(5)  # bytes, F0 and F7 included, of any message that a dialect knows


def _is_gs_mode_set(message: memoryview) -> bool:
    return bytes(message[5:_GS_DATA]) in _GS_MODE_SETS and len(message) > _GS_DATA + 1


def _dialect_name(message: memoryview) -> int | None:
    if message[1] == ROLAND:
        is_gs = bytes(message[3:5]) == _GS_DATA_SET and (message[5] in _GS_AREAS or _is_gs_mode_set(message))
        return Name.GS if is_gs else None
    if message[1] >= UNIVERSAL:
        return Name.TUNING if message[3] == SUB_ID else Name.UNIVERSAL
    if message[1] == NON_COMMERCIAL and message[2] << 8 | message[3] == SIGNATURE:
        return Name.LIBRARY if Own.NAME_NEXT <= message[Own.COMMAND] <= Own.LIST else Name.OWN
    if message[1] != YAMAHA:
        return None
    if message[2] == _CLAVINOVA or message[3] in _XG_MODELS:
        return Name.XG
    if message[3] == Yamaha.MIXER_GROUP:
        return Name.MIXER_01V if message[4] == _01V_MODEL else None
    start = DUMP_BODY if message[2] & 0xF0 == Yamaha.DUMP else REQUEST_NAME
    return _BY_YAMAHA_NAME.get(bytes(message[start : start + MODEL_LENGTH]), Name.WT11)


class Router:
    def __init__(self, module: "Hub") -> None:
        self._module = module
        self.dialects: dict[int, Dialect] = {}  # by Name
        self.make_unit: Callable[[int], Dialect]  # for a desk's first message

    def dialect(self, name: int) -> "Dialect":
        if name not in self.dialects:
            self.dialects[name] = self.make_unit(name)
        return self.dialects[name]

    def take_up_memories(self) -> None:
        """After they have changed behind the dialects' backs."""
        for name in UNITS:
            self.dialects.pop(name, None)
        for name in (Name.WT11, Name.TUNING):
            cast("Keeper", self.dialects[name]).take_up_memory()

    def recall_scene(self, channel: int, program: int) -> None:
        cast("Desk", self.dialect(Name.MIXER_01V)).program(channel, program)

    def route(self, message: memoryview, port: "Port") -> bool:
        """False for a message that is meant for some other instrument. Raises Refused for a faulty one of ours."""
        name = _dialect_name(message) if len(message) >= _SHORTEST else None
        if name in _OF_XG and not self._module.has_xg:
            raise Refused(NO_XG)
        if name == Name.GS and _is_gs_mode_set(message):
            self._module.xg().reset(Standard.GM if message[_GS_DATA] == _GS_EXIT else Standard.GS)
            self._module.set_mode(XG_MODE)
            return True
        return name is not None and self.dialect(name).receive(message, port)
