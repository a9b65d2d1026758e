"""The dialects, by the Name that `classify` gives."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from picoreed.faults import Refused
from picoreed.midi.sysex_kinds import UNITS, Name

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.protocols import Desk, Dialect, Keeper

NO_XG = "no XG mode: this board has too little RAM"


class Router:
    def __init__(self) -> None:
        self.dialects: dict[int, Dialect] = {}
        self.make_unit: Callable[[int], Dialect]  # for a desk's first message

    def dialect(self, name: int) -> "Dialect":
        if name not in self.dialects:
            if name not in UNITS:
                raise Refused(NO_XG)
            self.dialects[name] = self.make_unit(name)
        return self.dialects[name]

    def take_up_memories(self) -> None:
        """After they have changed behind the dialects' backs."""
        for name in UNITS:
            self.dialects.pop(name, None)
        for name in (Name.WT11, Name.TUNING, Name.LEARNING):
            cast("Keeper", self.dialects[name]).take_up_memory()

    def recall_scene(self, channel: int, program: int) -> None:
        cast("Desk", self.dialect(Name.MIXER_01V)).program(channel, program)

    def route(self, name: int, message: memoryview, port: "Port") -> bool:
        """False for a message that is meant for some other instrument. Raises Refused for a faulty one of ours."""
        return name != 0 and self.dialect(name).receive(message, port)
