"""All that the editor shows and can undo, as one value that is never changed in place.

A bank is on a shelf, whose key is its kind and a number. The module's are numbered as its library is; 0 is bank I.
A folder's has two numbers, as in "folder:0.17".
"""

from collections.abc import Mapping
from typing import NamedTuple

from picoreed.memory.library_format import LAST_BANK
from picoreed.memory.performance_format import ALL_PERFORMANCES, BANK_E, INIT_SINGLE, NUMBER_BITS, SOURCE_SHIFT
from picoreed.memory.settings_format import IDLE_BALANCE, USUAL_BALANCE, USUAL_TIME, Setting
from picoreed.memory.six_op_format import INIT_AMEM
from picoreed.memory.voice_format import BANK_VOICES, INIT_VOICE, NAME_LENGTH
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import Bank
from picoreed_tools.sysex.set_lists import SetList
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind

from . import built_in
from .folders import Folder
from .instruments import lead_voice, renumbered, with_voice
from .records import PERFORMANCE, Stored, checked, kind_of, named, with_values

MODULE, BUILT_IN, FILE, FOLDER = "module:", "preset:", "file:", "folder:"
BANK_I = f"{MODULE}0"
SOLO_SETTINGS = (Setting.SOLO_EFFECT, Setting.SOLO_TIME, Setting.SOLO_BALANCE)
MODULE_SHELVES = [f"{MODULE}{number}" for number in range(LAST_BANK + 1)]
SHELF_E = f"{BUILT_IN}{built_in.SIX_OP_BANK}"


class Place(NamedTuple):
    shelf: str
    slot: int

    @property
    def number(self) -> int:
        """Of the shelf, among its kind."""
        return int(self.shelf.partition(":")[2])

    @property
    def key(self) -> int:
        """By which a performance plays it. It is the module's, or built in."""
        if self.shelf.startswith(MODULE) or self.shelf == SHELF_E:
            return (BANK_E if self.shelf == SHELF_E else self.number) << SOURCE_SHIFT | self.slot
        return self.number * BANK_VOICES + self.slot


class Sound(NamedTuple):
    """The two edit buffers, with values just as they came, and where they came from."""

    voice: bytes = INIT_VOICE
    performance: bytes = INIT_SINGLE
    selected: int | None = None  # the stored performance that it began as
    library_bank: int = 0  # that stands in for bank I, while one of its voices plays
    home: Place | None = None  # of the voice: where it was chosen, or last stored
    has_own_settings: bool = False  # a 6-operator voice's, in place of the module's function settings

    @property
    def kind(self) -> VoiceKind:
        return kind_of(self.voice)

    @property
    def lead(self) -> int:
        """The key of the voice that `voice` stands in for."""
        return lead_voice(self.performance)

    @property
    def buffers(self) -> tuple[bytes, bytes]:
        return self.voice, self.performance

    @property
    def source(self) -> tuple[int | None, int, int, VoiceKind, bool]:
        """What the module has selected, and the voice that it has loaded for editing."""
        return self.selected, self.library_bank, self.lead, self.kind, self.has_own_settings

    @property
    def names_source(self) -> bool:
        """Whether the performance itself says that its lead is from bank E or the library."""
        return bool(self.lead >> SOURCE_SHIFT)

    def place_of(self, key: int) -> Place:
        """Of a voice in the performance."""
        source, (bank, slot) = key >> SOURCE_SHIFT, divmod(key & NUMBER_BITS, BANK_VOICES)
        is_alone_from_e = self.kind is SIX_OP and not self.library_bank and key == self.lead
        if source == BANK_E or (is_alone_from_e and not source):
            return Place(SHELF_E, slot)
        return Place(f"{BUILT_IN}{bank}" if bank else f"{MODULE}{source or self.library_bank}", slot)

    def spelt_out(self) -> "Sound":
        """With a performance that names the bank of each voice, as a stored one must."""
        keys = {key: self.place_of(key).key for key in range(BANK_VOICES)}
        return self._replace(performance=renumbered(self.performance, keys), library_bank=0)

    def standing_in_for_e(self) -> "Sound":
        """For a 6-operator voice whose own bank is not there."""
        keys = {self.lead: Place(SHELF_E, self.lead % BANK_VOICES).key}
        return self._replace(performance=renumbered(self.performance, keys), has_own_settings=False)

    def unmoored(self) -> "Sound":
        """As it plays on a module whose memories are not those that it came from."""
        home = None if self.home and self.home.shelf.startswith(MODULE) else self.home
        is_from_e = self.place_of(self.lead).shelf == SHELF_E
        sound = Sound(self.voice, self.performance, home=home, has_own_settings=self.has_own_settings and is_from_e)
        return sound.standing_in_for_e() if self.kind is SIX_OP and self.names_source and not is_from_e else sound


class State(NamedTuple):
    banks: Mapping[str, Bank]  # by shelf, each with all its slots
    performances: tuple[bytes, ...] = ()  # of bank I, packed
    effects: bytes = b""
    setup: bytes = b""
    settings: bytes = b""
    functions: bytes = b""  # the settings of 6-operator voices
    set_lists: tuple[SetList, ...] = ()  # in order
    knobs: tuple[bytes, ...] = ()  # the messages that bind them, sorted
    sound: Sound = Sound()
    original: Sound = Sound()  # as it was chosen or stored, for Compare
    drafts: tuple[Sound, ...] = ()  # with edited voices of this performance, while another is its lead
    muted: int = 0  # operators; OP1 is the highest bit
    file_performances: tuple[bytes, ...] = ()
    folders: tuple[Folder, ...] = ()

    @property
    def operators(self) -> int:
        """Those that are on, as `muted`."""
        return ~self.muted & (1 << self.sound.kind.operators) - 1

    def _has(self, shelf: str) -> bool:
        if shelf.startswith(FOLDER):
            return int(shelf.removeprefix(FOLDER).partition(".")[0]) < len(self.folders)
        return shelf in self.banks or shelf in MODULE_SHELVES

    def bank(self, shelf: str, kind: VoiceKind = FOUR_OP) -> Bank:
        """An empty bank of the library is there to be filled, with voices of that kind."""
        if shelf in self.banks:
            return self.banks[shelf]
        if not self._has(shelf):
            raise UserError("That bank is no longer open.")
        if shelf.startswith(FOLDER):
            folder, number = map(int, shelf.removeprefix(FOLDER).split("."))
            return filled(self.folders[folder].collection.banks[number][1])
        return filled(Bank(f"Bank {shelf.removeprefix(MODULE)}", (), kind))

    def place(self, shelf: str, slot: int) -> Place:
        """From the page. Raises UserError."""
        self.bank(shelf)
        return Place(shelf, checked(slot, range(BANK_VOICES), "The slot"))

    def at(self, place: Place) -> Stored:
        bank = self.bank(place.shelf)
        return Stored(bank.voices[place.slot], bank.kind, bank.additions_of(place.slot))

    def title(self, place: Place) -> str:
        if place.shelf == BANK_I or place.shelf.startswith(BUILT_IN):
            return f"{built_in.LETTERS[place.number]}{place.slot + 1:02}"
        return f"voice {place.slot + 1} of {self.bank(place.shelf).name}"

    def lead_place(self, sound: Sound) -> Place:
        """Bank I stands in for a bank of the library that is not there."""
        place = sound.place_of(sound.lead)
        return place if place.shelf in self.banks else place._replace(shelf=BANK_I)

    def stored_voice(self, sound: Sound) -> bytes:
        """What the module would play for its lead, were it not edited."""
        return self.at(self.lead_place(sound)).voice

    def stored_performance(self, sound: Sound) -> bytes:
        """What its performance began as."""
        if sound.selected is not None:
            return self.all_performances()[sound.selected]
        return self.single(
            sound.library_bank, sound.lead % BANK_VOICES if sound.library_bank else sound.lead & NUMBER_BITS
        )

    def with_lead_loaded(self, sound: Sound) -> Sound:
        """Unedited. Without a bank of the library, the kind of the voice that it has says which bank that is from."""
        place = self.lead_place(sound)
        stored = self.at(place)
        has_own_settings = bool(stored.additions) or place.shelf == SHELF_E
        return sound._replace(voice=stored.voice, home=place, has_own_settings=has_own_settings)

    def all_performances(self) -> list[bytes]:
        """By their numbers, and then those of files."""
        return [*map(PERFORMANCE.unpack, self.performances), *built_in.performances(), *self.file_performances]

    def with_solo_effect(self, performance: bytes) -> bytes:
        effect, time, balance = (self.settings[each] for each in SOLO_SETTINGS)
        balance = balance or (USUAL_BALANCE if effect else IDLE_BALANCE)
        values = {"effect": effect, "effect_time": time or USUAL_TIME, "effect_balance": balance}
        return with_values("performance", performance, values)

    def single(self, library_bank: int, number: int) -> bytes:
        """The performance that the module makes for a voice that plays alone."""
        performance = self.with_solo_effect(with_voice(INIT_SINGLE, 0, number))
        if not library_bank:
            return performance
        return named("performance", performance, self.bank(f"{MODULE}{library_bank}").name[:NAME_LENGTH])

    def alone(self, place: Place) -> Sound:
        voice = self.at(place).voice
        if place.shelf.startswith(BUILT_IN):
            number = place.number % built_in.SIX_OP_BANK * BANK_VOICES + place.slot
            return self.with_lead_loaded(Sound(voice, self.single(0, number)))
        if place.shelf.startswith(MODULE) and place.shelf in self.banks:
            return self.with_lead_loaded(Sound(voice, self.single(place.number, place.slot), None, place.number))
        return self.unstored(voice)._replace(home=place)

    def performance(self, number: int) -> Sound:
        """By its place in `all_performances`."""
        selected = number if number < ALL_PERFORMANCES else None
        return self.with_lead_loaded(Sound(performance=self.all_performances()[number], selected=selected))

    def unstored(self, voice: bytes) -> Sound:
        """It stands in for a built-in voice, so that no slot of the module's passes for its own."""
        return Sound(voice, self.single(0, 0 if kind_of(voice) is SIX_OP else BANK_VOICES))

    def is_alone(self, sound: Sound) -> bool:
        """Whether its performance is no more than the module makes for one voice."""
        plain = self.single(sound.library_bank, sound.lead & NUMBER_BITS)
        return named("performance", sound.performance, "") == named("performance", plain, "")

    def starting_from(self, sound: Sound) -> "State":
        return self._replace(sound=sound, original=sound, drafts=(), muted=0)

    def with_bank(self, shelf: str, bank: Bank | None) -> "State":
        if bank:
            return self._replace(banks={**self.banks, shelf: filled(bank)})
        return self._replace(banks={key: kept for key, kept in self.banks.items() if key != shelf})

    def with_voice(self, place: Place, stored: Stored) -> "State":
        """Its additions go along only to a bank that has some. Raises UserError for a bank of the other kind."""
        bank = self.bank(place.shelf, stored.kind)
        if bank.kind is not stored.kind:
            raise UserError(
                f"{bank.name} has {bank.kind} voices. Choose a bank of {stored.kind} voices, or an empty one."
            )
        additions = [bank.additions_of(slot) for slot in range(BANK_VOICES)]
        additions[place.slot] = bank.additions and (stored.additions or INIT_AMEM)
        bank = bank.with_voice(place.slot, stored.packed)._replace(additions=b"".join(additions))
        return self.with_bank(place.shelf, bank)

    def settled(self) -> "State":
        """A sound whose bank has gone, or has become one of the other kind, plays on without it."""

        def settle(sound: Sound) -> Sound:
            if sound.library_bank:
                bank = self.banks.get(MODULE_SHELVES[sound.library_bank])
                if not bank or (sound.lead < BANK_VOICES and bank.kind is not sound.kind):
                    sound = sound.unmoored()
            if sound.kind is SIX_OP and (place := self.lead_place(sound)).shelf != SHELF_E:
                if self.bank(place.shelf).kind is not SIX_OP:
                    sound = sound.standing_in_for_e()
                elif not self.bank(place.shelf).additions:
                    sound = sound._replace(has_own_settings=False)
            elif sound.kind is SIX_OP and sound.selected is not None:
                sound = sound.spelt_out()
            home = sound.home
            is_housed = home and self._has(home.shelf) and self.bank(home.shelf, sound.kind).kind is sound.kind
            return sound if is_housed else sound._replace(home=None)

        drafts = tuple(map(settle, self.drafts))
        return self._replace(sound=settle(self.sound), original=settle(self.original), drafts=drafts)


def filled(bank: Bank) -> Bank:
    return bank._replace(voices=(*bank.voices, *[bank.kind.initial] * BANK_VOICES)[:BANK_VOICES])


def first_state() -> State:
    return State({f"{BUILT_IN}{number}": bank for number, bank in built_in.voice_banks().items()})
