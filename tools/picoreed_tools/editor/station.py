"""The module that the editor has in hand, and what is known of it. A board takes over whenever there is one."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from picoreed.dialects.four_op.wt11_format import OPERATOR_SWITCHES, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.library_format import LAST_BANK
from picoreed.memory.performance_format import BANK_PERFORMANCES, Setup
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import Bank
from picoreed_tools.library.remote import Entry, Library
from picoreed_tools.presets.memories import MEMORY_OF, Dump
from picoreed_tools.sysex import four_op, own

from .document import Sound, within
from .links import Computer, Link, MonitoredPlayer
from .schema import PARTS
from .shelves import BUILT_IN, FILE, MODULE, Shelves
from .wire import EFFECTS, NoAnswer, Wire

ALL_OPERATORS = 0b1111
_PERFORMANCES = MEMORY_OF[four_op.PMEM]
_TO_WT11_MODE = bytes.fromhex("F0 7E 7F 09 02 F7")  # General MIDI off


class Contents(NamedTuple):
    sound: Sound
    records: dict[str, bytes]  # the other parts of the schema
    performances: list[bytes]  # of bank I, packed
    bank: Bank  # I


def _read(wire: Wire) -> Contents:
    setup = wire.find_device()[: len(PARTS["setup"])]
    settings = own.data(wire.ask(own.message(Own.DUMP_REQUEST))[-1])[: len(PARTS["settings"])]
    records = {"setup": setup, "settings": settings, "effects": wire.fetch(EFFECTS)[0]}
    bank = Library(wire).need(0)
    blocks = (four_op.PMEM2, four_op.PMEM)
    dump = Dump(
        _PERFORMANCES, 1, {block: block.message(data) for block, data in zip(blocks, wire.fetch(*blocks), strict=True)}
    )
    performance = b"".join(reversed(wire.fetch(four_op.PCED2, four_op.PCED)))
    voice = b"".join(reversed(wire.fetch(four_op.ACED2, four_op.ACED, four_op.VCED)))
    return Contents(Sound(voice, performance), records, dump.records(), bank)


class Station:
    """Hold `lock` to use it. `attend` does so itself."""

    def __init__(
        self, player: MonitoredPlayer, find_board: Callable[[], Link | None], say: Callable[[str], None]
    ) -> None:
        self.lock = threading.RLock()
        self.shelves = Shelves()
        self.player = player
        self._computer = self.wire = Wire(Computer(player))
        self._find_board, self.say = find_board, say
        self._unfit: Link | None = None  # a board that does not answer
        self.revision = 0  # counts the changes that the page has not asked for
        self.sound, self.records = Sound(), {part: bytes(field.default for field in PARTS[part]) for part in PARTS}
        self.performances: list[bytes] = []
        self._left_on_board: Sound | None = None  # when it was unplugged
        self.given_up: Sound | None = None  # for what a board had
        self.operators = ALL_OPERATORS  # that are on; OP1 is the highest bit
        self.library_bank = 0  # that stands in for bank I
        self.unread: list[int] = []  # banks of the library
        self._entries: dict[int, Entry] = {}

    @property
    def is_ready(self) -> bool:
        return bool(self.performances)

    def attend(self) -> None:
        """Call every half second or so, or at once while there are `unread` banks. It may take seconds."""
        try:
            if not self.wire.link.is_there():
                self._left_on_board = self.sound
                self._take(self._computer)
                self.say("The board has gone. This computer plays in its place, and has your edits.")
            elif self.wire is self._computer and not (self._unfit and self._unfit.is_there()):
                if link := self._find_board():
                    self._unfit = link
                    self._take(Wire(link))
                    self._unfit = None
                    self.say("Playing the board")
                elif not self.is_ready:
                    self._take(self._computer)
            elif not self.is_ready:
                self._take(self._computer)
            if self.unread:
                self._read_bank()
        except UserError as error:
            self.unread = []
            self.say(f"{error}. Its device number may be off, or it may need `picoreed flash`.")

    def _take(self, wire: Wire) -> None:
        wire.tell([_TO_WT11_MODE])
        contents, entries = _read(wire), Library(wire).entries()
        with self.lock:
            # A board's own edits must stay, so ours follow only to one that is just as we left it.
            is_same = wire is self.wire
            follows = not is_same and (wire is self._computer or contents.sound == self._left_on_board)
            if self.is_ready and not (is_same or follows) and contents.sound != self.sound:
                self.given_up = self.sound
            self.wire, self.player.board = wire, None if wire is self._computer else wire.link
            self.records, self.performances, self.library_bank = contents.records, contents.performances, 0
            for key in [key for key in self.shelves.banks if key.startswith(MODULE)]:
                self.shelves.put(key, None)
            self.shelves.put(f"{MODULE}0", contents.bank)
            self._entries, self.unread = entries, list(entries)
            if follows:
                self.show(self.sound, is_whole=True)
            else:
                self.sound = contents.sound
                self._mirror(self._whole(self._computer))
            self.revision += 1

    def _read_bank(self) -> None:
        number = self.unread[0]
        bank = Library(self.wire).bank_of(number, self._entries[number])
        with self.lock:
            if number in self.unread:  # or else the module has been read afresh
                self.unread.remove(number)
                self.shelves.put(f"{MODULE}{number}", bank if bank.voices else bank._replace(name="(damaged)"))

    def _whole(self, wire: Wire) -> list[bytes]:
        return wire.messages("performance", None, self.sound.performance) + wire.messages(
            "voice", None, self.sound.voice
        )

    def _mirror(self, messages: list[bytes]) -> None:
        if self.wire is not self._computer:
            self._computer.tell(messages)

    def play(self, make: Callable[[Wire], list[bytes]]) -> None:
        """Send what is to be heard. Beside a board, the computer follows, for the spectrum."""
        self.wire.tell(make(self.wire))
        self._mirror(make(self._computer))

    def switch_operators(self, operators: int) -> None:
        self.operators = operators
        self.play(lambda wire: [wire.change(Group.VOICE, OPERATOR_SWITCHES, operators)])

    def show(self, sound: Sound, is_whole: bool = False) -> None:
        """Make it the one that is heard."""
        old, self.sound = self.sound, sound
        if is_whole:
            self.library_bank = 0
            self.play(self._whole)
        else:
            old_voice = old.voice if old.lead == sound.lead else None
            self.play(lambda wire: wire.messages("performance", old.performance, sound.performance))
            self.play(lambda wire: wire.messages("voice", old_voice, sound.voice))
        if self.operators != ALL_OPERATORS:  # a dump has switched them all on
            self.switch_operators(self.operators)

    def select(self, message: bytes, sound: Sound, library_bank: int = 0) -> None:
        """`message` makes the module choose this sound from its own memories."""
        self.sound, self.library_bank, self.operators = sound, library_bank, ALL_OPERATORS
        self.wire.tell([message])
        self._mirror(self._whole(self._computer))

    def change(self, part: str, record: bytes) -> None:
        if part == "effects":
            self._check_unprotected()
        self.wire.tell(self.wire.messages(part, self.records[part], record))
        self.records[part] = record

    def _check_unprotected(self) -> None:
        if self.records["setup"][Setup.PROTECT]:
            raise UserError("Memory protect is on. Switch it off under Settings.")

    def shelve(self, shelf: str, bank: Bank | None) -> None:
        if shelf.startswith(BUILT_IN):
            raise UserError("The built-in banks cannot be changed.")
        if shelf.startswith(FILE):
            self.shelves.put(shelf, bank)
        elif int(shelf.removeprefix(MODULE)) in range(bank is None, LAST_BANK + 1):
            self._write_bank(int(shelf.removeprefix(MODULE)), bank)
        else:
            raise UserError("There is no such bank.")

    def _write_bank(self, number: int, bank: Bank | None) -> None:
        """With None, remove it. Raises UserError unless the module then has just that."""
        self._check_unprotected()
        if number in self.unread:
            raise UserError("That bank is still being read. Try again in a moment.")
        library = Library(self.wire)
        if bank:
            library.write(number, bank)
        else:
            library.remove(number)
        found = library.read(number)
        self.shelves.put(f"{MODULE}{number}", found)
        if (found and found.voices) != (bank and bank.voices):
            raise UserError(f"{self.wire.link.name.capitalize()} did not take it. Its flash may be full.")
        self.wire.save()
        # An edit buffer that has not been edited follows its bank.
        self.play(lambda wire: wire.messages("voice", None, self.sound.voice))
        self.switch_operators(self.operators)

    def store_performance(self, slot: int) -> None:
        self._check_unprotected()
        if self.library_bank:
            raise UserError("A performance cannot use the library. Store its voice in bank I, and choose it there.")
        form, blocks = _PERFORMANCES.form, (four_op.PMEM2, four_op.PMEM)
        records = list(self.performances)
        records[slot % BANK_PERFORMANCES] = form.pack(within("performance", self.sound.performance))
        wanted = [_PERFORMANCES.data(block, records) for block in blocks]
        self.wire.tell([block.message(data, self.wire.device + 1) for block, data in zip(blocks, wanted, strict=True)])
        if self.wire.fetch(*blocks) != wanted:
            raise NoAnswer(f"{self.wire.link.name.capitalize()} did not take it.")
        self.performances = records
        self.wire.save()

    def reread(self) -> None:
        """After messages of any kind have been sent."""
        self._take(self.wire)
