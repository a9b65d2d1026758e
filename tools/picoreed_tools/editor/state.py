"""All that the editor shows and can undo, as one value that is never changed in place.

A bank is on a shelf, whose key is its kind and a number. The module's are numbered as its library is; 0 is bank I.
"""

from collections.abc import Mapping
from typing import NamedTuple

from picoreed.memory.library_format import LAST_BANK
from picoreed.memory.performance_format import INIT_SINGLE
from picoreed.memory.voice_format import BANK_VOICES, INIT_PACKED_VOICE, INIT_VOICE, NAME_LENGTH
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import Bank
from picoreed_tools.presets.slots import slot_name

from . import built_in
from .instruments import lead_voice
from .records import PERFORMANCE, checked, named, unpacked, with_values

MODULE, BUILT_IN, FILE = "module:", "preset:", "file:"
BANK_I = f"{MODULE}0"
MODULE_SHELVES = [f"{MODULE}{number}" for number in range(LAST_BANK + 1)]
ALL_OPERATORS = 0b1111
_FIRST_VOICE = ("inst1_voice_high", "inst1_voice_low")


class Place(NamedTuple):
    shelf: str
    slot: int

    @property
    def number(self) -> int:
        """Of the shelf, among its kind."""
        return int(self.shelf.partition(":")[2])


class Sound(NamedTuple):
    """The two edit buffers, with values just as they came, and where they came from."""

    voice: bytes = INIT_VOICE
    performance: bytes = INIT_SINGLE
    selected: int | None = None  # the stored performance that it began as
    library_bank: int = 0  # that stands in for bank I, while one of its voices plays
    home: Place | None = None  # of the voice: where it was chosen, or last stored

    @property
    def lead(self) -> int:
        """The number of the voice that `voice` stands in for."""
        return lead_voice(self.performance)

    @property
    def buffers(self) -> tuple[bytes, bytes]:
        return self.voice, self.performance

    @property
    def source(self) -> tuple[int | None, int, int]:
        """What the module has selected, and the voice that it has loaded for editing."""
        return self.selected, self.library_bank, self.lead

    def place_of(self, number: int) -> Place:
        """Of a voice, by its number in the performance."""
        bank, slot = divmod(number, BANK_VOICES)
        return Place(f"{BUILT_IN}{bank}" if bank else f"{MODULE}{self.library_bank}", slot)

    def unmoored(self) -> "Sound":
        """As it plays on a module whose memories are not those that it came from."""
        home = None if self.home and self.home.shelf.startswith(MODULE) else self.home
        return Sound(self.voice, self.performance, home=home)


class State(NamedTuple):
    banks: Mapping[str, Bank]  # by shelf, each with all its slots
    performances: tuple[bytes, ...] = ()  # of bank I, packed
    effects: bytes = b""
    setup: bytes = b""
    settings: bytes = b""
    sound: Sound = Sound()
    original: Sound = Sound()  # as it was chosen or stored, for Compare
    drafts: tuple[Sound, ...] = ()  # with edited voices of this performance, while another is its lead
    operators: int = ALL_OPERATORS  # that are on; OP1 is the highest bit
    file_performances: tuple[bytes, ...] = ()

    def bank(self, shelf: str) -> Bank:
        """An empty bank of the library is there to be filled."""
        if shelf in self.banks:
            return self.banks[shelf]
        if shelf not in MODULE_SHELVES:
            raise UserError("That bank is no longer open.")
        return filled(Bank(f"Bank {shelf.removeprefix(MODULE)}", ()))

    def place(self, shelf: str, slot: int) -> Place:
        """From the page. Raises UserError."""
        self.bank(shelf)
        return Place(shelf, checked(slot, range(BANK_VOICES), "The slot"))

    def packed(self, place: Place) -> bytes:
        return self.bank(place.shelf).voices[place.slot]

    def title(self, place: Place) -> str:
        if place.shelf == BANK_I or place.shelf.startswith(BUILT_IN):
            return slot_name(place.number * BANK_VOICES + place.slot)
        return f"voice {place.slot + 1} of {self.bank(place.shelf).name}"

    def stored_voice(self, sound: Sound) -> bytes:
        """What the module would play for its lead, were it not edited."""
        return unpacked(self.packed(sound.place_of(sound.lead)))

    def all_performances(self) -> list[bytes]:
        """By their numbers, and then those of files."""
        return [*map(PERFORMANCE.unpack, self.performances), *built_in.performances(), *self.file_performances]

    def single(self, library_bank: int, number: int) -> bytes:
        """The performance that the module makes for a voice that plays alone."""
        performance = with_values("performance", INIT_SINGLE, dict(zip(_FIRST_VOICE, divmod(number, 128), strict=True)))
        if not library_bank:
            return performance
        return named("performance", performance, self.bank(f"{MODULE}{library_bank}").name[:NAME_LENGTH])

    def alone(self, place: Place) -> Sound:
        voice = unpacked(self.packed(place))
        if place.shelf.startswith(BUILT_IN):
            return Sound(voice, self.single(0, place.number * BANK_VOICES + place.slot), home=place)
        if place.shelf.startswith(MODULE) and place.shelf in self.banks:
            return Sound(voice, self.single(place.number, place.slot), None, place.number, place)
        return self.unstored(voice)._replace(home=place)

    def unstored(self, voice: bytes) -> Sound:
        """It stands in for a built-in voice, so that no slot of the module's passes for its own."""
        return Sound(voice, self.single(0, BANK_VOICES))

    def is_alone(self, sound: Sound) -> bool:
        """Whether its performance is no more than the module makes for one voice."""
        plain = self.single(sound.library_bank, sound.lead)
        return named("performance", sound.performance, "") == named("performance", plain, "")

    def starting_from(self, sound: Sound) -> "State":
        return self._replace(sound=sound, original=sound, drafts=(), operators=ALL_OPERATORS)

    def with_bank(self, shelf: str, bank: Bank | None) -> "State":
        if bank:
            return self._replace(banks={**self.banks, shelf: filled(bank)})
        return self._replace(banks={key: kept for key, kept in self.banks.items() if key != shelf})

    def with_voice(self, place: Place, packed: bytes) -> "State":
        return self.with_bank(place.shelf, self.bank(place.shelf).with_voice(place.slot, packed))

    def settled(self) -> "State":
        """A sound whose bank has gone plays on without it."""

        def settle(sound: Sound) -> Sound:
            if sound.library_bank and f"{MODULE}{sound.library_bank}" not in self.banks:
                return sound.unmoored()
            is_homeless = sound.home and sound.home.shelf.startswith(FILE) and sound.home.shelf not in self.banks
            return sound._replace(home=None) if is_homeless else sound

        drafts = tuple(map(settle, self.drafts))
        return self._replace(sound=settle(self.sound), original=settle(self.original), drafts=drafts)


def filled(bank: Bank) -> Bank:
    return bank._replace(voices=(*bank.voices, *[INIT_PACKED_VOICE] * BANK_VOICES)[:BANK_VOICES])


def first_state() -> State:
    return State({f"{BUILT_IN}{number}": bank for number, bank in built_in.voice_banks().items()})
