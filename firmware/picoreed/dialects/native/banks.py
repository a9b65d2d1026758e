"""picoreed's own SysEx for the library. See docs/more-sysex.md."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.announcement import Announcement
from picoreed.dialects.framing import checked_body, summed
from picoreed.dialects.native.own_format import CRC_SIZE, DATA_SIZES, PREFIX, Own
from picoreed.faults import STORAGE, Refused
from picoreed.memory.library import Library, pieces_of, unnamed
from picoreed.memory.library_format import BANK_NAME_SIZE, SIX_OP_TAIL
from picoreed.memory.performance_format import Setup
from picoreed.memory.preset_format import SELECTABLE_VOICES
from picoreed.memory.storing import store_voice
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.midi.codes import Status

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module


def _message(command: int, bank: int, data: bytes) -> bytes:
    return PREFIX + bytes((command, bank)) + data + bytes((Status.END_OF_SYSEX,))


class LibraryDialect:
    def __init__(self, module: "Module", announcement: Announcement) -> None:
        self._module = module
        self._library = Library(module.store)
        self._announcement = announcement

    def receive(self, message: memoryview, port: "Port") -> bool:
        module, command, data = self._module, message[Own.COMMAND], message[Own.DATA : -1]
        if len(data) != DATA_SIZES[command]:
            raise Refused(f"wrong length: library command {command:02X} has {len(data)} data bytes")
        if command == Own.LIST:
            module.send(port, self._entries())
        elif command == Own.BANK_REQUEST:
            module.send(port, self._dump(data[0]))
        elif command == Own.NAME_NEXT:
            self._announcement.add(data[0], module.now, bytes(data[1:]), b"")
        elif command == Own.ADDITIONS:
            self._announcement.add(data[0], module.now, b"", bytes(checked_body(message, "additions", Own.DATA + 1)))
        elif command == Own.PROGRAM_BANK:
            module.set_program_bank(data[0])
        elif command == Own.SELECT_VOICE:
            self._select(data[0], data[1] << 7 | data[2])
        else:
            self._change(command, data[0], message)
            module.refresh()
        return True

    def _select(self, bank: int, number: int) -> None:
        if number >= (BANK_VOICES if bank else SELECTABLE_VOICES):
            raise Refused(f"out of range: voice {number + 1}")
        if not self._module.wt11.select_voice(bank, number):
            raise Refused(f"empty memory: library bank {bank}")
        self._module.wt11.last_program = -1
        self._module.restart()

    def _change(self, command: int, bank: int, message: memoryview) -> None:
        memory, library, data = self._module.wt11, self._library, message[Own.DATA + 1 : -1]
        name, additions = self._announcement.take(bank, self._module.now)
        if memory.setup[Setup.PROTECT]:
            raise Refused("memory protected: library not changed")
        if command == Own.STORE and data[0] < BANK_VOICES:
            store_voice(memory, self._module.store, bank, data[0])
        elif command == Own.BANK or (command == Own.SIX_OP_BANK and bank):
            voices = checked_body(message, "library bank", Own.DATA + 1)
            if bank:
                tail = b"" if command == Own.BANK else SIX_OP_TAIL + additions
                library.write(bank, name or library.name(bank) or unnamed(bank), pieces_of(voices), tail)
            else:
                self._module.store.replacing("voices")
                memory.voices[:] = voices
        elif command == Own.RENAME and bank:
            library.rewrite(bank, bytes(data), library.tail(bank))
        elif command == Own.REMOVE and bank:
            library.remove(bank)
        else:
            raise Refused("out of range: no such bank or voice in the library")
        memory.changed("voices")

    def backup(self) -> Iterator[bytes | int]:
        for bank, is_there in enumerate(self._library.banks()):
            if is_there:
                yield from self._dump(bank)

    def _entries(self) -> Iterator[bytes | int]:
        """Bank 0, with no name, ends the list."""
        library = self._library
        for bank, is_there in enumerate(library.banks()):
            if is_there and (name := library.name(bank)):
                crc, tail = library.crc(bank), SIX_OP_TAIL * library.is_six_op(bank)
                yield _message(Own.ENTRY, bank, name + bytes(crc >> 7 * at & 0x7F for at in range(CRC_SIZE)) + tail)
                yield 1  # notes get their turn between one look at the flash and the next
        yield _message(Own.ENTRY, 0, bytes(BANK_NAME_SIZE + CRC_SIZE))

    def _dump(self, bank: int) -> Iterator[bytes | int]:
        """For an empty or a damaged bank, only an entry with no name."""
        library = self._library
        name = library.name(bank) if bank else b"Bank I          "
        if bank and not library.is_sound(bank):
            if name:
                self._module.faults.report(STORAGE, f"damaged memory: library bank {bank}")
            yield _message(Own.ENTRY, bank, bytes(BANK_NAME_SIZE + CRC_SIZE))
            return
        yield _message(Own.NAME_NEXT, bank, name)
        tail = library.tail(bank)
        if additions := tail[len(SIX_OP_TAIL) :]:
            yield from summed(PREFIX + bytes((Own.ADDITIONS, bank)), (additions,))
        voices = library.voices(bank) if bank else pieces_of(memoryview(self._module.wt11.voices))()
        yield from summed(PREFIX + bytes((Own.SIX_OP_BANK if tail else Own.BANK, bank)), voices)
