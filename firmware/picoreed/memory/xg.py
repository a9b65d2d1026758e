"""The XG parameters. As on other XG modules, they last until the next reset or power-off."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import MAX_PARTS
from picoreed.kernels import copy_bytes
from picoreed.memory.drum_kit import GM2_KEYS, XG_KEYS, DrumKit
from picoreed.memory.preset_format import DRUM_KEYS, FIRST_DRUM_KEY
from picoreed.memory.xg_format import (
    DRUM_DEFAULTS,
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

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets


def write_within(buffer: bytearray | memoryview, limits: bytes, address: int, value: int) -> None:
    limit = address * Limit.WIDTH
    buffer[address] = min(max(value, limits[limit + Limit.LOW]), limits[limit + Limit.HIGH])


class XgMemory:
    def __init__(self, presets: "Presets") -> None:
        self.kit = DrumKit(presets)
        self.standard = Standard.NONE
        self.system = bytearray(SYSTEM_DEFAULTS)
        self.effects = bytearray(EFFECT1_DEFAULTS)
        self.insertions = [bytearray(EFFECT2_DEFAULTS) for _ in range(INSERTIONS)]
        self.parts = [bytearray(PART_DEFAULTS) for _ in range(MAX_PARTS)]
        self._drums = bytearray(DRUM_SETUPS * DRUM_KEYS * DRUM_SETUP_SIZE)
        self._drums_edited = bytearray(DRUM_SETUPS * DRUM_KEYS)  # a key is filled in on first use, so resets are quick
        self._drum_key_maps = [XG_KEYS] * DRUM_SETUPS

    def reset(self, standard: int) -> None:
        """All but master tune and the insertion effects."""
        self.standard = standard
        self.system[System.MASTER_VOLUME :] = SYSTEM_DEFAULTS[System.MASTER_VOLUME :]
        self.effects[:] = EFFECT1_DEFAULTS
        for number, part in enumerate(self.parts):
            part[:] = PART_DEFAULTS
            part[Multi.CHANNEL] = number
            part[Multi.RECEIVE_NRPN] = standard not in (Standard.GM, Standard.GM2)
            if standard == Standard.GM2:
                part[Multi.BANK] = Bank.GM2_NORMAL
        drums = self.parts[DRUM_PART]
        drums[Multi.BANK] = Bank.GM2_DRUMS if standard == Standard.GM2 else Bank.DRUMS
        drums[Multi.MODE] = FIRST_SETUP_MODE
        for setup in range(DRUM_SETUPS):
            self.reset_drum_setup(setup, self.key_map(Bank.DRUMS))

    def master_tune(self) -> int:
        """In tenths of a cent."""
        tune = 0
        for index in range(System.MASTER_TUNE, System.MASTER_VOLUME):
            tune = tune << 4 | self.system[index]
        return min(tune, 2 * IN_TUNE - 1) - IN_TUNE

    def set_master_tune(self, tenths: int) -> None:
        for index in range(4):
            self.system[System.MASTER_TUNE + index] = (tenths + IN_TUNE) >> 4 * (3 - index) & 0x0F

    def key_map(self, bank: int) -> int:
        return XG_KEYS if bank != Bank.GM2_DRUMS and self.standard <= Standard.XG else GM2_KEYS

    def reset_drum_setup(self, setup: int, key_map: int | None = None) -> None:
        start = setup * DRUM_KEYS
        self._drums_edited[start : start + DRUM_KEYS] = bytes(DRUM_KEYS)
        if key_map is not None:
            self._drum_key_maps[setup] = key_map

    def copy_edited_drum(self, setup: int, key: int, values: bytearray) -> bool:
        """False if the key still has its defaults. `key` must be in the drum range. Allocates nothing."""
        index = setup * DRUM_KEYS + key - FIRST_DRUM_KEY
        if self._drums_edited[index]:
            copy_bytes(self._drums, index * DRUM_SETUP_SIZE, values, DRUM_SETUP_SIZE)
        return bool(self._drums_edited[index])

    def drum_setup(self, setup: int, key: int) -> memoryview | None:
        """One key's parameters, to read or write; None for a key outside the drum range."""
        if not 0 <= key - FIRST_DRUM_KEY < DRUM_KEYS:
            return None
        index = setup * DRUM_KEYS + key - FIRST_DRUM_KEY
        values = memoryview(self._drums)[index * DRUM_SETUP_SIZE : (index + 1) * DRUM_SETUP_SIZE]
        if not self._drums_edited[index]:
            self._drums_edited[index] = True
            values[:] = DRUM_DEFAULTS
            if self.kit.fetch(self._drum_key_maps[setup], key):
                self.kit.write_defaults(values)
        return values
