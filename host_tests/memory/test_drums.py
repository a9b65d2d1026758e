"""The kit that is packed for RAM, against the drums that the preset compiler wrote."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

from picoreed.dsp.layout import Core, Voice
from picoreed.dsp.tables import TABLES
from picoreed.memory.drums import fetch_drum
from picoreed.memory.kit_format import DRUM_NOTE, DRUM_SETUP
from picoreed.memory.preset_format import (
    DRUM_KEYS,
    DRUM_SIZE,
    DRUM_VOICE_SIZE,
    FIRST_DRUM_KEY,
    KITS_SIZE,
    NO_DRUM,
    Drum,
)
from picoreed.memory.sfx_format import KeyMap
from picoreed.memory.voice_format import PATCH_SIZE, VOICE_FIELDS
from picoreed.memory.voices import make_playable, unpack_built_in
from picoreed.memory.xg_format import DrumSetup
from picoreed.memory.xg_layout import Xg
from picoreed.synth.allocation import claim_voice
from picoreed.synth.engine import new_engine
from picoreed.voices.kinds import load_voice
from picoreed_tools import paths
from picoreed_tools.build.kit import pack_kit
from picoreed_tools.presets import compile_presets

SETUP_FIELDS = {
    DrumSetup.LEVEL: Drum.VOLUME,
    DrumSetup.GROUP: Drum.GROUP,
    DrumSetup.PAN: Drum.PAN,
    DrumSetup.REVERB: Drum.REVERB,
    DrumSetup.CHORUS: Drum.CHORUS,
    DrumSetup.RECEIVE_NOTE_OFF: Drum.OBEYS_NOTE_OFF,
}


def loaded(patch):
    """The words of a voice that plays this patch."""
    make_playable(patch)
    core = new_engine(1)
    slot = claim_voice(core, Core.PARTS, 0, 100)
    load_voice(core, TABLES, patch, slot)
    return core[slot : slot + Voice.WORDS]


def assert_fetched(state, drum):
    whole, fetched, fields = bytearray(PATCH_SIZE), state[Xg.DRUM :], drum[DRUM_VOICE_SIZE:]
    unpack_built_in(bytearray(drum), whole)
    assert loaded(fetched[:PATCH_SIZE]) == loaded(whole)
    assert fetched[DRUM_NOTE] == fields[Drum.NOTE]
    assert [fetched[DRUM_SETUP + place] for place in SETUP_FIELDS] == [fields[place] for place in SETUP_FIELDS.values()]


def test_every_key_has_the_drum_that_was_compiled_for_it():
    drums = compile_presets(paths.PRESETS)["drums.bin"]
    state = bytearray(Xg.KIT) + pack_kit(drums, bytes(KITS_SIZE))
    for key_map in (KeyMap.XG, KeyMap.GM2):
        numbers = dict(enumerate(drums[key_map * DRUM_KEYS :][:DRUM_KEYS], FIRST_DRUM_KEY))
        for key in range(128):
            number = numbers.get(key, NO_DRUM)
            assert fetch_drum(state, TABLES, key_map, key) == (number != NO_DRUM)
            if number != NO_DRUM:
                assert_fetched(state, drums[2 * DRUM_KEYS + number * DRUM_SIZE :][:DRUM_SIZE])


@settings(max_examples=40)
@given(st.lists(st.integers(0, 127), min_size=DRUM_SIZE - 1, max_size=DRUM_SIZE - 1), st.booleans())
def test_packing_loses_nothing_that_a_note_needs(start, obeys_note_off):
    drum = bytearray([*start, obeys_note_off])
    drum[DRUM_VOICE_SIZE - 1] &= 3  # the noise, which has a byte to itself
    for field in VOICE_FIELDS:
        if re.fullmatch(r"op._(eg_.*|.*_scaling|tremolo)|reverb_rate", field.name):
            drum[field.byte] &= ~(field.mask << field.shift)  # docs/presets.md says that a drum has none
    state = bytearray(Xg.KIT) + pack_kit(bytes(2 * DRUM_KEYS) + drum, bytes(KITS_SIZE))
    assert fetch_drum(state, TABLES, KeyMap.XG, FIRST_DRUM_KEY)
    assert_fetched(state, drum)
