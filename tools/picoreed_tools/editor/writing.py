"""Making a module that has one State have another."""

from contextlib import nullcontext

from picoreed.dialects.four_op.wt11_format import OPERATOR_SWITCHES, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.binding_format import ANY_CONTROLLER
from picoreed.memory.performance_format import NUMBER_BITS, PMEM2_SIZE, PMEM_BANK_SIZE, PMEM_SIZE, Setup
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.settings_format import Setting
from picoreed.memory.six_op_format import OPERATORS_ON
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed_tools.client.knobs import read_knobs
from picoreed_tools.client.line import one_change
from picoreed_tools.errors import UserError
from picoreed_tools.library.remote import Library
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex import own, six_op
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .reading import read_performances, read_set_lists
from .records import Stored
from .state import MODULE_SHELVES, SOLO_SETTINGS, State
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
    has_set_lists = old.set_lists != new.set_lists
    if new.setup[Setup.PROTECT] and (banks or has_performances or has_set_lists or old.effects != new.effects):
        check_unprotected(old)
    is_disturbed = old.settings[Setting.SET_LIST] != new.settings[Setting.SET_LIST]  # which selects an entry
    if new.sound.selected is None:
        is_disturbed |= any(old.settings[each] != new.settings[each] for each in SOLO_SETTINGS)
    if not new.setup[Setup.PROTECT]:
        wire.send(wire.changes("setup", old.setup, new.setup))
    with one_change(wire) if len(banks) + has_performances + has_set_lists > 1 else nullcontext():
        for number in banks:
            is_disturbed |= _write_bank(wire, number, old, new)
        if has_performances:
            _write_performances(wire, old, new)
        if has_set_lists:
            _write_set_lists(wire, old, new)
    if old.knobs != new.knobs:
        wire.tell([own.message(Own.FORGET, ANY_CONTROLLER), *new.knobs])
        if read_knobs(wire) != new.knobs:
            raise _refusal(wire)
    for part in ("effects", "settings", "functions"):
        wire.send(wire.changes(part, getattr(old, part), getattr(new, part)))
    if new.setup[Setup.PROTECT]:
        wire.send(wire.changes("setup", old.setup, new.setup))
    wire.send(selecting(wire, new) if is_disturbed else sound_changes(wire, old, new))


def _refusal(wire: Wire) -> UserError:
    return UserError(f"It is not stored: {wire.link.name} did not take it, and may be full.")


def _write_bank(wire: Wire, number: int, old: State, new: State) -> bool:
    """Whether it has used the edit buffer. A whole bank is too long for Linux's MIDI, so that is the last resort."""
    shelf, library = MODULE_SHELVES[number], wire.library
    had, wanted = old.bank(shelf, new.bank(shelf).kind), new.banks.get(shelf)
    changed = [(slot, voice) for slot, voice in enumerate(wanted.voices if wanted else ()) if voice != had.voices[slot]]
    is_alike = wanted and (wanted.kind, wanted.additions) == (had.kind, had.additions)
    only = Stored(changed[0][1], had.kind) if is_alike and len(changed) == 1 and not had.additions else None
    uses_buffer = False
    if not wanted:
        library.remove(number)
    elif not number:
        wire.tell([own.patch_message("voices", slot * PACKED_VOICE_SIZE, voice) for slot, voice in changed])
    elif is_alike and not changed and shelf in old.banks:
        library.rename(number, wanted.name)
    elif wire.is_slow and only and Stored.of(only.voice) == only and wanted.name == had.name:
        uses_buffer = True
        wire.tell([*wire.whole("voice", only.voice), own.message(Own.STORE, number, changed[0][0])])
    else:
        with wire.link.client() as client:
            Library(client or wire).write(number, wanted)
    found = library.read(number)
    if (found and found._replace(name="")) != (wanted and wanted._replace(name="")):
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


def _write_set_lists(wire: Wire, old: State, new: State) -> None:
    gone = {each.number for each in old.set_lists} - {each.number for each in new.set_lists}
    changed = [each.message() for each in new.set_lists if each not in old.set_lists]
    wire.tell([own.message(Own.REMOVE_SET_LIST, number) for number in gone] + changed)
    if read_set_lists(wire) != new.set_lists:
        raise _refusal(wire)


def _switching(wire: Wire, state: State) -> list[bytes]:
    if state.sound.kind is SIX_OP:
        return [six_op.voice_change(OPERATORS_ON, state.operators, wire.device + 1)]
    return [wire.change(Group.VOICE, OPERATOR_SWITCHES, state.operators)]


def _switching_off(wire: Wire, state: State) -> list[bytes]:
    """For after a dump or a selection, which switches all the operators on."""
    return _switching(wire, state) if state.muted else []


def _six_op_ending(wire: Wire, state: State, performance: bytes) -> list[bytes]:
    """The switches count as an edit, and so hold the voice while the performance changes from this one."""
    changes = wire.changes("performance", performance, state.sound.performance)
    return (_switching(wire, state) if changes else _switching_off(wire, state)) + changes


def selecting(wire: Wire, state: State) -> list[bytes]:
    """From any sound. The module selects what this one began as, so that its panel agrees, and then gets the edits."""
    sound = state.sound
    begun, loaded = state.stored_performance(sound), state.with_lead_loaded(sound)
    is_six_op_alone = sound.kind is SIX_OP and not sound.names_source
    if sound.selected is not None:
        messages = [own.message(Own.SELECT, sound.selected)]
    else:
        number = sound.lead % BANK_VOICES if sound.library_bank else sound.lead & NUMBER_BITS
        number += PRESET_VOICES * (is_six_op_alone and not sound.library_bank)
        messages = [own.message(Own.SELECT_VOICE, sound.library_bank, *divmod(number, 128))]
    if sound.has_own_settings:  # which a dump would take away
        voice = wire.changes(DX7_VOICE, loaded.voice, sound.voice)
    else:
        voice = wire.whole("voice", sound.voice) if loaded.has_own_settings or sound.voice != loaded.voice else []
    if is_six_op_alone:  # its dump would reset the performance, and the performance's would end it
        return messages + voice + _six_op_ending(wire, state, begun)
    if sound.library_bank:  # a dump would end the selection
        messages += wire.changes("performance", begun, sound.performance)
    elif sound.performance != begun:
        messages += wire.whole("performance", sound.performance)
    return messages + voice + _switching_off(wire, state)


def _six_op_changes(wire: Wire, old: State, new: State) -> list[bytes]:
    """A dump would take away the voice's own settings, and the edits of its performance."""
    was, sound = old.sound, new.sound
    shelf = sound.place_of(sound.lead).shelf
    if old.banks.get(shelf) != new.banks.get(shelf) or (sound.has_own_settings and old.functions != new.functions):
        return selecting(wire, new)
    is_plain = not sound.has_own_settings and (sound.names_source or was.performance == new.stored_performance(was))
    messages = wire.changes("voice" if is_plain else DX7_VOICE, was.voice, sound.voice)
    messages += _switching(wire, new) if old.muted and not new.muted else []
    return messages + _six_op_ending(wire, new, was.performance)


def sound_changes(wire: Wire, old: State, new: State) -> list[bytes]:
    """As few as will do, so that held notes go on. An edit buffer that was never edited has followed its memory."""
    was, sound = old.sound, new.sound
    slot = sound.selected
    has_followed = slot is not None and old.performances[slot : slot + 1] != new.performances[slot : slot + 1]
    if was.source != sound.source or has_followed:
        return selecting(wire, new)
    if sound.kind is SIX_OP:
        return _six_op_changes(wire, old, new)
    messages = wire.changes("performance", was.performance, sound.performance)
    if old.at(old.lead_place(was)) != new.at(new.lead_place(sound)):
        return messages + wire.whole("voice", sound.voice) + _switching_off(wire, new)
    messages += wire.changes("voice", was.voice, sound.voice)
    return messages + (_switching(wire, new) if old.muted != new.muted else _switching_off(wire, new))


def mirroring(wire: Wire, old: State | None, new: State) -> list[bytes]:
    """For a module that has other memories, and is only to sound alike."""
    if new.sound.kind is SIX_OP:
        new = new._replace(sound=new.sound.unmoored())
        if old and old.sound.kind is SIX_OP:
            return sound_changes(wire, old._replace(sound=old.sound.unmoored()), new)
        return selecting(wire, new)
    if old and (old.sound.lead, old.sound.kind) == (new.sound.lead, new.sound.kind):
        messages = wire.changes("performance", old.sound.performance, new.sound.performance)
        messages += wire.changes("voice", old.sound.voice, new.sound.voice)
    else:
        messages = wire.whole("performance", new.sound.performance) + wire.whole("voice", new.sound.voice)
    return messages + _switching(wire, new)
