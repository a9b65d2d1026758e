"""The XG parameters. As on other XG modules, they last until the next reset or power-off."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order
from picoreed.kernels import copy_bytes
from picoreed.memory.kit_format import DRUMS_START, KIT_KEYS, KIT_PROGRAMS, KIT_SHIFT
from picoreed.memory.preset_format import DRUM_KEYS, FIRST_DRUM_KEY, XG_ONLY
from picoreed.memory.rows import clear_bytes, find_row
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.sfx_format import GS_SFX_KIT, KeyMap
from picoreed.memory.xg_format import (
    DRUM_PART,
    DRUM_SETUP_SIZE,
    DRUM_SETUPS,
    EFFECT1_DEFAULTS,
    EFFECT2_DEFAULTS,
    FIRST_SETUP_MODE,
    IN_TUNE,
    INSERTIONS,
    PART_DEFAULTS,
    SYSTEM_DEFAULTS,
    Bank,
    Limit,
    Multi,
    Standard,
    System,
)
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.synth.orders import Order

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.presets import Presets


def write_within(buffer: bytearray | memoryview, limits: bytes, address: int, value: int) -> None:
    limit = address * Limit.WIDTH
    buffer[address] = min(max(value, limits[limit + Limit.LOW]), limits[limit + Limit.HIGH])


class XgMemory:
    def __init__(self, core: "array[int]", presets: "Presets") -> None:
        self._core = core
        self.state = bytearray(Xg.KIT + presets.size() - DRUMS_START)
        self.state[Xg.MODE] = XG_MODE
        view = memoryview(self.state)
        presets.read(DRUMS_START, view[Xg.KIT :])
        self._kit_programs = view[Xg.KIT + KIT_PROGRAMS :]
        self.system = view[Xg.SYSTEM : Xg.SETUP_KEY_MAPS]
        self.parts = [view[start : start + Channel.SIZE] for start in range(Xg.CHANNELS, Xg.IS_EDITED, Channel.SIZE)]
        self.effects = bytearray(EFFECT1_DEFAULTS)
        self.insertions = [bytearray(EFFECT2_DEFAULTS) for _ in range(INSERTIONS)]

    def reset(self, standard: int) -> None:
        """All but master tune and the insertion effects."""
        self.state[Xg.STANDARD] = standard
        self.system[System.MASTER_VOLUME :] = SYSTEM_DEFAULTS[System.MASTER_VOLUME :]
        self.effects[:] = EFFECT1_DEFAULTS
        defaults = bytearray(PART_DEFAULTS)
        defaults[Multi.RECEIVE_NRPN] = standard not in (Standard.GM, Standard.GM2)
        defaults[Multi.CHANNEL] = 0
        if standard == Standard.GM2:
            defaults[Multi.BANK] = Bank.GM2_NORMAL
        for part in self.parts:
            copy_bytes(defaults, 0, part, Channel.NEXT_BANK)
            part[Channel.KEEPS_DRUMS] = defaults[Multi.CHANNEL] == DRUM_PART
            defaults[Multi.CHANNEL] += 1
        drums = self.parts[DRUM_PART]
        drums[Multi.BANK] = Bank.GM2_DRUMS if standard == Standard.GM2 else Bank.DRUMS
        drums[Multi.MODE] = FIRST_SETUP_MODE
        for setup in range(DRUM_SETUPS):
            self.reset_drum_setup(setup, self.key_map(Bank.DRUMS, 0))

    def set_master_tune(self, tenths: int) -> None:
        """Of a cent."""
        for index in range(4):
            self.system[System.MASTER_TUNE + index] = (tenths + IN_TUNE) >> 4 * (3 - index) & 0x0F

    def key_map(self, bank: int, program: int) -> int:
        if bank == Bank.GM2_DRUMS or self.state[Xg.STANDARD] > Standard.XG:
            return KeyMap.GS_SFX if program == GS_SFX_KIT else KeyMap.GM2 | self._kit(program, 0)
        if bank == Bank.SFX_KIT:
            return KeyMap.SFX1 + program if program <= KeyMap.SFX2 - KeyMap.SFX1 else KeyMap.XG
        return KeyMap.XG | self._kit(program, XG_ONLY)

    def _kit(self, program: int, only: int) -> int:
        """As a part of a key map. A program that has no kit plays the first of its eight, as on a Sound Canvas."""
        if program <= 7:
            return 0
        kit = self._kit_of(program | only) or self._kit_of(program)
        return (kit or self._kit_of(program & ~7 | only) or self._kit_of(program & ~7)) << KIT_SHIFT

    def _kit_of(self, program: int) -> int:
        return find_row(self._kit_programs, KIT_KEYS - KIT_PROGRAMS, program, 1) + 1

    def reset_drum_setup(self, setup: int, key_map: int | None = None) -> None:
        clear_bytes(self.state, Xg.IS_EDITED + setup * DRUM_KEYS, DRUM_KEYS)
        if key_map is not None:
            self.state[Xg.SETUP_KEY_MAPS + setup] = key_map

    def drum_setup(self, setup: int, key: int) -> memoryview | None:
        """One key's parameters, to read or write; None for a key outside the drum range."""
        if not 0 <= key - FIRST_DRUM_KEY < DRUM_KEYS:
            return None
        index = setup * DRUM_KEYS + key - FIRST_DRUM_KEY
        if not self.state[Xg.IS_EDITED + index]:
            give_order(self._core, self.state, Order.OPEN_DRUM, setup << 8 | key)
        start = Xg.SETUPS + index * DRUM_SETUP_SIZE
        return memoryview(self.state)[start : start + DRUM_SETUP_SIZE]

    def kit_level(self, key_map: int, key: int) -> int:
        """A drum's level before any edit."""
        give_order(self._core, self.state, Order.KIT_LEVEL, key_map << 8 | key)
        return self.state[Xg.ANSWER]
