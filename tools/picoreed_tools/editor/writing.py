"""Making a module that has one State have another."""

from contextlib import nullcontext

from picoreed.dialects.four_op.wt11_format import OPERATOR_SWITCHES, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import PMEM2_SIZE, PMEM_BANK_SIZE, PMEM_SIZE, Setup
from picoreed.memory.storing import pack_voice
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed_tools.client.line import one_change
from picoreed_tools.errors import UserError
from picoreed_tools.library.remote import Library
from picoreed_tools.sysex import own

from .reading import read_performances
from .records import unpacked
from .state import ALL_OPERATORS, MODULE_SHELVES, State
from .wire import Wire


def check_unprotected(state: State) -> None:
    if state.setup[Setup.PROTECT]:
        raise UserError("Memory protect is on. Switch it off under Settings.")


def changed_banks(old: State, new: State) -> list[int]:
    """Of the module's."""
    if old.banks is new.banks:
        return []
    return [number for number, shelf in enumerate(MODULE_SHELVES) if old.banks.get(shelf) != new.banks.get(shelf)]


def write_state(wire: Wire, old: State, new: State) -> None:
    """Returns once what is to be stored is in flash or on disk. Raises UserError."""
    banks, has_performances = changed_banks(old, new), old.performances != new.performances
    if new.setup[Setup.PROTECT] and (banks or has_performances or old.effects != new.effects):
        check_unprotected(old)
    is_disturbed = False
    if not new.setup[Setup.PROTECT]:
        wire.send(wire.changes("setup", old.setup, new.setup))
    with one_change(wire) if len(banks) + has_performances > 1 else nullcontext():
        for number in banks:
            is_disturbed |= _write_bank(wire, number, old, new)
        if has_performances:
            _write_performances(wire, old, new)
    wire.send(wire.changes("effects", old.effects, new.effects) + wire.changes("settings", old.settings, new.settings))
    if new.setup[Setup.PROTECT]:
        wire.send(wire.changes("setup", old.setup, new.setup))
    wire.send(selecting(wire, new) if is_disturbed else sound_changes(wire, old, new))


def _refusal(wire: Wire) -> UserError:
    return UserError(f"It is not stored: {wire.link.name} did not take it, and may be full.")


def _write_bank(wire: Wire, number: int, old: State, new: State) -> bool:
    """Whether it has used the edit buffer. A whole bank is too long for Linux's MIDI, so that is the last resort."""
    shelf, library = MODULE_SHELVES[number], Library(wire)
    had, wanted = old.bank(shelf), new.banks.get(shelf)
    changed = [(slot, voice) for slot, voice in enumerate(wanted.voices if wanted else ()) if voice != had.voices[slot]]
    is_one_voice = len(changed) == 1 and pack_voice(unpacked(changed[0][1])) == changed[0][1]
    uses_buffer = False
    if not wanted:
        library.remove(number)
    elif not number:
        wire.tell([own.patch_message("voices", slot * PACKED_VOICE_SIZE, voice) for slot, voice in changed])
    elif not changed and shelf in old.banks:
        library.rename(number, wanted.name)
    elif uses_buffer := wire.is_slow and is_one_voice and wanted.name == had.name:
        wire.tell([*wire.whole("voice", unpacked(changed[0][1])), own.message(Own.STORE, number, changed[0][0])])
    else:
        with wire.link.client() as client:
            Library(client or wire).write(number, wanted)
    found = library.read(number)
    if (found and found.voices) != (wanted and wanted.voices):
        raise _refusal(wire)
    return uses_buffer


def _write_performances(wire: Wire, old: State, new: State) -> None:
    wire.tell(
        [
            own.patch_message("performances", start, half)
            for slot, (had, packed) in enumerate(zip(old.performances, new.performances, strict=True))
            if packed != had
            for start, half in (
                (slot * PMEM_SIZE, packed[:PMEM_SIZE]),
                (PMEM_BANK_SIZE + slot * PMEM2_SIZE, packed[PMEM_SIZE:]),
            )
        ]
    )
    if read_performances(wire) != new.performances:
        raise _refusal(wire)


def _switching(wire: Wire, state: State) -> list[bytes]:
    return [wire.change(Group.VOICE, OPERATOR_SWITCHES, state.operators)]


def _switching_off(wire: Wire, state: State) -> list[bytes]:
    """For after a dump or a selection, which switches all the operators on."""
    return _switching(wire, state) if state.operators != ALL_OPERATORS else []


def selecting(wire: Wire, state: State) -> list[bytes]:
    """From any sound. The module selects what this one began as, so that its panel agrees, and then gets the edits."""
    sound = state.sound
    if sound.selected is not None:
        messages, begun = [own.message(Own.SELECT, sound.selected)], state.all_performances()[sound.selected]
    else:
        number = sound.lead % BANK_VOICES if sound.library_bank else sound.lead
        messages = [own.message(Own.SELECT_VOICE, sound.library_bank, *divmod(number, 128))]
        begun = state.single(sound.library_bank, number)
    if sound.library_bank:  # a dump would end the selection
        messages += wire.changes("performance", begun, sound.performance)
    elif sound.performance != begun:
        messages += wire.whole("performance", sound.performance)
    if sound.voice != state.stored_voice(sound):
        messages += wire.whole("voice", sound.voice)
    return messages + _switching_off(wire, state)


def sound_changes(wire: Wire, old: State, new: State) -> list[bytes]:
    """As few as will do, so that held notes go on. An edit buffer that was never edited has followed its memory."""
    was, sound = old.sound, new.sound
    slot = sound.selected
    has_followed = slot is not None and old.performances[slot : slot + 1] != new.performances[slot : slot + 1]
    if was.source != sound.source or has_followed:
        return selecting(wire, new)
    messages = wire.changes("performance", was.performance, sound.performance)
    if old.packed(place := sound.place_of(sound.lead)) != new.packed(place):
        return messages + wire.whole("voice", sound.voice) + _switching_off(wire, new)
    messages += wire.changes("voice", was.voice, sound.voice)
    return messages + (_switching(wire, new) if old.operators != new.operators else _switching_off(wire, new))


def mirroring(wire: Wire, old: State | None, new: State) -> list[bytes]:
    """For a module that has other memories, and is only to sound alike."""
    if old and old.sound.lead == new.sound.lead:
        messages = wire.changes("performance", old.sound.performance, new.sound.performance)
        messages += wire.changes("voice", old.sound.voice, new.sound.voice)
    else:
        messages = wire.whole("performance", new.sound.performance) + wire.whole("voice", new.sound.voice)
    return messages + _switching(wire, new)
