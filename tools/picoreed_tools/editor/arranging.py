"""Moving voices and banks about."""

from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import spelt
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .actions import action
from .instruments import renumbered
from .records import PERFORMANCE, Stored
from .set_lists import following
from .state import BANK_I, BUILT_IN, FOLDER, MODULE, Place, Sound, State
from .station import Station


def _reordered(state: State, shelf: str, order: list[int]) -> State:
    """`order` has the old slot of each new one. Whatever played a voice follows it."""
    bank, moves = state.bank(shelf), {old: new for new, old in enumerate(order) if old != new}
    keys = {Place(shelf, old).key: Place(shelf, new).key for old, new in moves.items() if shelf.startswith(MODULE)}

    def follow(sound: Sound) -> Sound:
        if sound.home and sound.home.shelf == shelf:
            sound = sound._replace(home=Place(shelf, order.index(sound.home.slot)))
        bare = {old: new for old, new in moves.items() if sound.place_of(old).shelf == shelf}
        return sound._replace(performance=renumbered(sound.performance, bare if shelf == BANK_I else keys | bare))

    state = following(state, shelf, moves)._replace(
        sound=follow(state.sound), original=follow(state.original), drafts=tuple(map(follow, state.drafts))
    )
    if keys:
        pairs = ((packed, PERFORMANCE.unpack(packed)) for packed in state.performances)
        performances = (PERFORMANCE.pack(renumbered(record, keys), packed) for packed, record in pairs)
        state = state._replace(performances=tuple(performances))
    voices, additions = tuple(bank.voices[old] for old in order), b"".join(map(bank.additions_of, order))
    return state.with_bank(shelf, bank._replace(voices=voices, additions=additions))


def _moved(source: int, target: int) -> list[int]:
    order = list(range(BANK_VOICES))
    order.insert(target, order.pop(source))
    return order


class Arranging:
    def __init__(self, station: Station) -> None:
        self._station = station
        self.clipboard: Stored | None = None

    def _change(self, label: str, state: State, *shelves: str) -> None:
        if any(shelf.startswith(BUILT_IN) for shelf in shelves):
            raise UserError("The built-in banks cannot be changed.")
        if any(shelf.startswith(FOLDER) for shelf in shelves):
            raise UserError("A large folder's banks cannot be changed. Copy this one to the module, or open its file.")
        sound = state.sound
        if sound.home and sound.home.shelf in shelves and state.at(sound.home) != self._at_home():
            state = state._replace(sound=sound._replace(home=None))  # that slot is another voice's now
        self._station.change(label, state)

    def _at_home(self) -> Stored | None:
        state = self._station.state
        return state.at(state.sound.home) if state.sound.home else None

    def _put(self, place: Place, stored: Stored, state: State) -> None:
        name, title = stored.name, state.title(place)
        self._change(f"putting {name} in as {title}", state.with_voice(place, stored), place.shelf)
        self._station.say(f"{name} is now {title}")

    @action
    def copy_voice(self, shelf: str, slot: int) -> None:
        self.clipboard = self._station.state.at(self._station.state.place(shelf, slot))
        self._station.revision += 1
        self._station.say(f"Copied {self.clipboard.name}")

    @action
    def paste_voice(self, shelf: str, slot: int) -> None:
        if not self.clipboard:
            raise UserError("First copy a voice.")
        self._put(self._station.state.place(shelf, slot), self.clipboard, self._station.state)

    @action
    def delete_voice(self, shelf: str, slot: int) -> None:
        state = self._station.state
        place = state.place(shelf, slot)
        if (old := state.at(place)).packed != old.kind.initial:
            self._change(f"deleting {old.name}", state.with_voice(place, Stored(old.kind.initial, old.kind)), shelf)
            self._station.say(f"Deleted {old.name}")

    @action
    def drop_voice(self, source: str, source_slot: int, shelf: str, slot: int, is_between: bool = False) -> None:
        """On a slot, or before it. In its own bank it swaps or moves, and in another it is a copy."""
        state = self._station.state
        stored, place = state.at(state.place(source, source_slot)), state.place(shelf, slot)
        if source != shelf:
            self._put(place, stored, self._with_room(place) if is_between and shelf in state.banks else state)
        elif shelf in state.banks or shelf.startswith(FOLDER):
            swaps = {source_slot: slot, slot: source_slot}
            order = [swaps.get(each, each) for each in range(BANK_VOICES)]
            order = _moved(source_slot, slot - (source_slot < slot)) if is_between else order
            self._change(f"moving {stored.name}", _reordered(state, shelf, order), shelf)

    def _with_room(self, place: Place) -> State:
        """The voices from there on move down, as far as the next empty slot."""
        state = self._station.state
        bank = state.bank(place.shelf)
        if bank.kind.initial not in bank.voices[place.slot :]:
            raise UserError("There is no empty slot after that one. Delete a voice, or drop this one on a voice.")
        return _reordered(state, place.shelf, _moved(bank.voices.index(bank.kind.initial, place.slot), place.slot))

    @action
    def copy_bank(self, source: str, shelf: str) -> None:
        state = self._station.state
        bank, replaced = state.bank(source), state.bank(shelf)
        if shelf == BANK_I and bank.kind is SIX_OP:
            raise UserError("Bank I holds only 4-operator voices. Copy this bank to one of the library.")
        copy = bank._replace(name=replaced.name) if shelf == BANK_I else bank
        self._change(f"copying {bank.name} to {replaced.name}", state.with_bank(shelf, copy), shelf)
        self._station.say(f"{bank.name} is copied")

    @action
    def rename_bank(self, shelf: str, name: str) -> None:
        state = self._station.state
        if shelf == BANK_I or not spelt(name).strip():
            raise UserError("Bank I cannot be renamed." if shelf == BANK_I else "A bank needs a name.")
        bank = state.bank(shelf)
        self._change(f"renaming {bank.name}", state.with_bank(shelf, bank._replace(name=name.rstrip())), shelf)

    @action
    def remove_bank(self, shelf: str) -> None:
        state = self._station.state
        if shelf == BANK_I or shelf.startswith((BUILT_IN, FOLDER)):
            raise UserError("Only a bank of the library, or of a file, can be removed.")
        name = state.bank(shelf).name
        if state.sound.home and state.sound.home.shelf == shelf:
            state = state._replace(sound=state.sound._replace(home=None))
        self._station.change(f"removing {name}", state.with_bank(shelf, None))
        self._station.say(f"Removed {name}")
