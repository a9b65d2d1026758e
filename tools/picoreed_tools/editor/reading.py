"""Finding out what a module has."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from picoreed.dialects.four_op.tx81z_format import VOICE_EFFECTS
from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import ALL_PERFORMANCES, DEVICE_ALL, Setup
from picoreed.memory.storing import pack_voice
from picoreed.memory.voice_format import NAME_LENGTH
from picoreed_tools.library.banks import Bank
from picoreed_tools.library.remote import Entry, Library
from picoreed_tools.presets.memories import MEMORY_OF, Dump
from picoreed_tools.sysex import four_op, own

from .records import differences, name_of, unpacked
from .schema import PARTS
from .state import BANK_I, MODULE, MODULE_SHELVES, Place, Sound, State
from .wire import EFFECTS, Wire

_VOICE_BLOCKS = (four_op.ACED2, four_op.ACED, four_op.VCED)
_VOICE_EFFECT = EFFECTS._replace(tag=VOICE_EFFECTS[0][0])  # a request for it brings the voice too
_MOST_EDITS = 24  # values, by which a sound under another name can differ from a stored one and still be taken for it


def read_performances(wire: Wire) -> tuple[bytes, ...]:
    blocks = (four_op.PMEM2, four_op.PMEM)
    messages = {block: block.message(data) for block, data in zip(blocks, wire.fetch(*blocks), strict=True)}
    return tuple(Dump(MEMORY_OF[four_op.PMEM], 1, messages).records())


def glance(wire: Wire, state: State, with_bank: bool) -> State:
    """At what can be asked for at any time. The WT11's own requests would part the dumps of a set that is arriving."""
    voice = b"".join(reversed(wire.fetch(*_VOICE_BLOCKS, by=_VOICE_EFFECT)))
    settings = [own.data(each) for each in wire.ask(own.message(Own.DUMP_REQUEST)) if own.command(each) == Own.DUMP]
    state = state._replace(
        sound=state.sound._replace(voice=voice),
        effects=wire.fetch(EFFECTS)[0],
        settings=settings[0][: len(PARTS["settings"])] if settings else state.settings,
    )
    return state.with_bank(BANK_I, Library(wire).need(0)) if with_bank else state


class Found(NamedTuple):
    state: State  # whose sound has the module's edit buffers, but is still to be `located`
    entries: dict[int, Entry]  # of the library


def look(wire: Wire, state: State, known: Mapping[int, Entry] | None, say: Callable[[str], None]) -> Found:
    """Of the library it reads the banks that are not as `known`; or with None, only any that may be playing."""
    if not wire.find_device():
        wire.tell([own.patch_message("setup", Setup.DEVICE, bytes([DEVICE_ALL]))])
        say("The module's device number was off, so it could not hear the editor. It is now set to all.")
    state, library = glance(wire, state, with_bank=True), Library(wire)
    state = state._replace(
        sound=state.sound._replace(performance=b"".join(reversed(wire.fetch(four_op.PCED2, four_op.PCED)))),
        setup=wire.fetch(four_op.SETUP)[0][: len(PARTS["setup"])],
        performances=read_performances(wire),
    )
    entries = library.entries()
    for number in (known or {}).keys() - entries.keys():
        state = state.with_bank(MODULE_SHELVES[number], None)
    changed = [number for number in entries if known is not None and entries[number] != known.get(number)]
    for number in banks_named_in(state.sound, entries) if known is None else changed:
        state = state.with_bank(MODULE_SHELVES[number], read_bank(wire, number, entries[number]))
    return Found(state, entries)


def read_bank(wire: Wire, number: int, entry: Entry) -> Bank:
    bank = Library(wire).bank_of(number, entry)
    return bank if bank.voices else bank._replace(name="(damaged)")


def banks_named_in(sound: Sound, entries: Mapping[int, Entry]) -> list[int]:
    """A voice of the library plays in a performance that is named after its bank."""
    name = name_of("performance", sound.performance)
    return [number for number, entry in entries.items() if entry.name[:NAME_LENGTH].rstrip() == name]


def _is_kin(part: str, one: bytes, other: bytes) -> bool:
    return name_of(part, one) == name_of(part, other) or differences(one, other) <= _MOST_EDITS


def located(state: State, sound: Sound, library_banks: list[int]) -> Sound:
    """No message tells what a module has selected, so take what is most like its edit buffers."""
    plain = Sound(sound.voice, sound.performance)
    sources = [(plain._replace(library_bank=bank), state.single(bank, sound.lead)) for bank in (0, *library_banks)]
    stored = state.all_performances()[:ALL_PERFORMANCES]
    sources += [(plain._replace(selected=number), record) for number, record in enumerate(stored)]

    def distance(source: tuple[Sound, bytes]) -> tuple[int, int, bool]:
        guess, performance = source
        is_new = guess.source != sound.source
        return differences(performance, sound.performance), differences(state.stored_voice(guess), sound.voice), is_new

    best, performance = min(sources, key=distance)
    best = best if best.library_bank or _is_kin("performance", performance, sound.performance) else plain
    return best._replace(home=home_of(state, best))


def home_of(state: State, sound: Sound) -> Place | None:
    """A slot that holds just this voice; or else its lead's, if it could be an edit of that."""
    lead, packed = sound.place_of(sound.lead), bytes(pack_voice(sound.voice))
    if unpacked(state.packed(lead)) == sound.voice:
        return lead
    shelves = (shelf for shelf, bank in state.banks.items() if shelf.startswith(MODULE) and packed in bank.voices)
    if shelf := next(shelves, None):
        return Place(shelf, state.banks[shelf].voices.index(packed))
    return lead if _is_kin("voice", unpacked(state.packed(lead)), sound.voice) else None
