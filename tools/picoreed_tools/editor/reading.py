"""Finding out what a module has."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import DEVICE_ALL, SOURCE_SHIFT, Flag, Setup
from picoreed.memory.voice_format import BANK_VOICES, NO_TRANSPOSE
from picoreed_tools.client.knobs import read_knobs
from picoreed_tools.library.banks import Bank
from picoreed_tools.library.remote import Entry
from picoreed_tools.presets.memories import MEMORY_OF, Dump
from picoreed_tools.sysex import four_op, own, six_op
from picoreed_tools.sysex.set_lists import SetList, set_list_in
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .instruments import lead_voice
from .records import Stored, differences, name_of
from .schema import PARTS
from .state import BANK_I, MODULE, MODULE_SHELVES, Place, Sound, State
from .wire import EFFECTS, Wire

_MOST_EDITS = 24  # values, by which a sound under another name can differ from a stored one and still be taken for it


class _Selection(NamedTuple):
    flags: int
    number: int
    muted: int
    functions: bytes

    @classmethod
    def read(cls, wire: Wire) -> "_Selection":
        flags, number, _, _, muted, *functions = wire.ask_own(Own.SELECTION_REQUEST, Own.SELECTION)
        return cls(flags, number, muted, bytes(functions))

    @property
    def library_bank(self) -> int:
        return self.number if self.flags & Flag.SINGLE else 0


def read_performances(wire: Wire) -> tuple[bytes, ...]:
    blocks = (four_op.PMEM2, four_op.PMEM)
    messages = {block: block.message(data) for block, data in zip(blocks, wire.fetch(*blocks), strict=True)}
    return tuple(Dump(MEMORY_OF[four_op.PMEM], 1, messages).records())


def read_set_lists(wire: Wire) -> tuple[SetList, ...]:
    return tuple(filter(None, map(set_list_in, wire.ask(own.message(Own.SET_LISTS_REQUEST)))))


def read_place(wire: Wire) -> tuple[int, int, int]:
    """The set list that the pedals step through, the position in it or 0, and the transposition in force."""
    number, position, shift = wire.ask_own(Own.PLACE_REQUEST, Own.PLACE)
    return number, position, shift - NO_TRANSPOSE


def glance(wire: Wire, state: State, with_banks: bool) -> State:
    """At all but the library; or without even bank I and the set lists."""
    if with_banks:
        state = state.with_bank(BANK_I, wire.library.need(0))
        state = state._replace(performances=read_performances(wire), set_lists=read_set_lists(wire))
    selection = _Selection.read(wire)
    lead = lead_voice(performance := b"".join(reversed(wire.fetch(four_op.PCED2, four_op.PCED))))
    can_be_six_op = lead >> SOURCE_SHIFT or (selection.flags & Flag.SINGLE and lead < BANK_VOICES)
    is_six_op = selection.flags & Flag.SIX_OP and can_be_six_op
    blocks = (six_op.VCED,) if is_six_op else (four_op.ACED2, four_op.ACED, four_op.VCED)
    sound = Sound(b"".join(reversed(wire.fetch(*blocks))), performance)
    state = state._replace(
        effects=wire.fetch(EFFECTS)[0],
        setup=wire.fetch(four_op.SETUP)[0][: len(PARTS["setup"])],
        settings=wire.ask_own(Own.DUMP_REQUEST, Own.DUMP)[: len(PARTS["settings"])],
        functions=selection.functions,
        muted=selection.muted,
        knobs=read_knobs(wire),
    )
    return state._replace(sound=_located(state, sound, selection))


class Found(NamedTuple):
    state: State
    entries: dict[int, Entry]  # of the library
    place: tuple[int, int, int]


def look(wire: Wire, state: State, known: Mapping[int, Entry] | None, say: Callable[[str], None]) -> Found:
    """Of the library it reads the bank that is playing, and those that are not as `known`, unless that is None."""
    if not wire.find_device():
        wire.tell([own.patch_message("setup", Setup.DEVICE, bytes([DEVICE_ALL]))])
        say("The module's device number was off, so it could not hear the editor. It is now set to all.")
    entries, playing = wire.library.entries(), _Selection.read(wire).library_bank
    for number in (known or {}).keys() - entries.keys():
        state = state.with_bank(MODULE_SHELVES[number], None)
    for number, entry in entries.items():
        is_changed = known is not None and entry != known.get(number)
        if is_changed or (number == playing and MODULE_SHELVES[number] not in state.banks):
            state = state.with_bank(MODULE_SHELVES[number], read_bank(wire, number, entry))
    found = glance(wire, state, with_banks=True)
    if (number := found.sound.lead >> SOURCE_SHIFT) in entries and MODULE_SHELVES[number] not in state.banks:
        state = state.with_bank(MODULE_SHELVES[number], read_bank(wire, number, entries[number]))
        found = glance(wire, state, with_banks=True)
    return Found(found, entries, read_place(wire))


def read_bank(wire: Wire, number: int, entry: Entry) -> Bank:
    bank = wire.library.bank_of(number, entry)
    return bank if bank.voices else bank._replace(name="(damaged)")


def _is_kin(part: str, one: bytes, other: bytes) -> bool:
    if len(one) != len(other):
        return False
    return name_of(part, one) == name_of(part, other) or differences(one, other) <= _MOST_EDITS


def _located(state: State, sound: Sound, selection: _Selection) -> Sound:
    """A performance dump leaves some slot selected, which must not pass for its own."""
    was, number = state.sound, selection.number
    sound = sound._replace(has_own_settings=sound.kind is SIX_OP and bool(selection.flags & Flag.OWN_SETTINGS))
    if selection.flags & Flag.SINGLE:
        bank = number if MODULE_SHELVES[number] in state.banks else 0
        sound = sound._replace(library_bank=bank)
    elif (
        not selection.flags & Flag.PERFORMANCE_EDITED
        or (number == was.selected and _is_kin("performance", was.performance, sound.performance))
        or (
            was.performance != sound.performance
            and _is_kin("performance", state.all_performances()[number], sound.performance)
        )
    ):
        sound = sound._replace(selected=number)
    is_same = sound.source == was.source and _is_kin("voice", was.voice, sound.voice)
    return sound._replace(home=was.home if is_same and was != Sound() else home_of(state, sound))


def carried_over(state: State, sound: Sound) -> Sound:
    """From another module. It counts as an edit of what this one plays, if it could be."""
    held = state.sound
    pairs = zip(("voice", "performance"), sound.buffers, held.buffers, strict=True)
    if sound.lead == held.lead and all(_is_kin(*pair) for pair in pairs):
        return held._replace(voice=sound.voice, performance=sound.performance, home=sound.home or held.home)
    return sound._replace(home=sound.home or home_of(state, sound))


def home_of(state: State, sound: Sound) -> Place | None:
    """A slot that holds just this voice; or else its lead's, if it could be an edit of that."""
    lead, packed = state.lead_place(sound), Stored.of(sound.voice).packed
    if state.stored_voice(sound) == sound.voice:
        return lead
    shelves = (shelf for shelf, bank in state.banks.items() if shelf.startswith(MODULE) and packed in bank.voices)
    if shelf := next(shelves, None):
        return Place(shelf, state.banks[shelf].voices.index(packed))
    return lead if _is_kin("voice", state.stored_voice(sound), sound.voice) else None
