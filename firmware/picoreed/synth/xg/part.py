"""One of the 16 parts: its sound and its notes."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import BEND_OCTAVE, MAX_VOICES, SEMITONE, Input, Part, Voice
from picoreed.dsp.tables import CENT, NOTE_ZERO_PITCH, TABLES
from picoreed.kernels import (
    claim_voice,
    fade_voices,
    find_voice,
    load_voice,
    load_xg_lfo,
    next_voice,
    pan_voice,
    press_key,
    route_xg,
    sensed_velocity,
    shape_drum,
    shape_note,
    start_voice,
)
from picoreed.memory.voice_format import INIT_VOICE, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import unpack_built_in
from picoreed.memory.xg_format import (
    CENTRE,
    DRUM_PART,
    DRUM_SETUP_SIZE,
    FIRST_SETUP_MODE,
    NORMAL_MODE,
    RANDOM_PAN,
    SINGLE_KEY,
    Bank,
    DrumSetup,
    Multi,
    Standard,
    System,
)
from picoreed.portable import const, micropython, ptr8, ptr32, words
from picoreed.synth.player import Player, glide_rate

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.xg import XgMemory
    from picoreed.synth.xg.sounds import Sounds

NO_KEY = const(-1)
_QUICKEST_GLIDE = const(10)  # on the TX81Z's scale, 0.11 s for an octave: songs switch portamento on and set no time
_DRUM_BANKS = (Bank.DRUMS, Bank.GM2_DRUMS, Bank.SFX_KIT)
_drum_patch = bytearray(PATCH_SIZE)  # of the drum being struck, for every part
_drum_setup = bytearray(DRUM_SETUP_SIZE)


class XgPart(Player):
    def __init__(self, core: "array[int]", number: int, memory: "XgMemory", sounds: "Sounds") -> None:
        super().__init__(core, number)
        self.number = number
        self.memory = memory
        self.values = memory.parts[number]  # its Multi Part parameters
        self._sounds = sounds
        self._audible = False
        self._key_map = 0
        self._random = number
        self.tune = 0  # from RPNs; BEND_OCTAVE an octave
        self.glide_from = NO_KEY  # from portamento control, for the next note only

    def choose_sound(self, bank: int, bank_fine: int, program: int) -> None:
        """A program change. The bank decides whether this is a drum part; a drum part's setup starts afresh."""
        values, standard = self.values, self.memory.standard
        # GM and GS songs send bank 0 to their drum parts, and in GS the bank never makes or unmakes one.
        if standard == Standard.GS or (bank == Bank.NORMAL and standard != Standard.XG):
            bank = values[Multi.BANK] if values[Multi.MODE] else bank
        elif bank not in _DRUM_BANKS:
            values[Multi.MODE] = NORMAL_MODE
        elif not values[Multi.MODE]:
            values[Multi.MODE] = FIRST_SETUP_MODE + (self.number != DRUM_PART)
        values[Multi.BANK], values[Multi.BANK_FINE], values[Multi.PROGRAM] = bank, bank_fine, program
        if self.drum_setup() >= 0:
            self._reset_drum_setup()

    def _reset_drum_setup(self) -> None:
        self.memory.reset_drum_setup(self.drum_setup(), self.memory.key_map(self.values[Multi.BANK]))

    def match_bank_to_mode(self) -> None:
        values = self.values
        if bool(values[Multi.MODE]) != (values[Multi.BANK] in _DRUM_BANKS):
            values[Multi.BANK] = Bank.DRUMS if values[Multi.MODE] else Bank.NORMAL

    def drum_setup(self) -> int:
        """The one that this part plays through; below 0 if none."""
        return self.values[Multi.MODE] - FIRST_SETUP_MODE

    def kit_level(self, key: int) -> int:
        """A drum's level before any edit."""
        kit = self.memory.kit
        return kit.level() if kit.fetch(self.memory.key_map(self.values[Multi.BANK]), key) else 0

    def load_sound(self) -> None:
        """Sounding notes keep the voice that they began with."""
        values = self.values
        bank = values[Multi.BANK]
        if values[Multi.MODE]:
            self._audible = bank != Bank.SFX_KIT
            self._key_map = self.memory.key_map(bank)
            self.patch[:VOICE_SIZE] = INIT_VOICE  # for its LFO
        else:
            is_gs = self.memory.standard == Standard.GS
            self._audible = self._sounds.read(bank, values[Multi.BANK_FINE], values[Multi.PROGRAM], self.patch, is_gs)
        self.apply()

    def apply(self) -> None:
        """Make every parameter heard, but for the choice of sound."""
        values, part = self.values, self.part
        melodic = not values[Multi.MODE]
        is_mono_voice = values[Multi.BANK] == Bank.USER and self.patch[Patch.MONO]
        self.set_mono(melodic and bool(not values[Multi.POLY] or is_mono_voice), MAX_VOICES)
        self._follow_system(melodic)
        self.set_glide(melodic and bool(values[Multi.PORTAMENTO]))
        load_xg_lfo(part, TABLES, self.patch, values)
        route_xg(part, TABLES, self.patch, values)

    def _follow_system(self, melodic: bool) -> None:
        part, system = self.part, self.memory.system
        part[Part.TRANSPOSE] = self.values[Multi.NOTE_SHIFT] + system[System.TRANSPOSE] - 2 * CENTRE if melodic else 0
        master_tune = (self.memory.master_tune() * BEND_OCTAVE + 6000) // 12000 if melodic else 0
        part[Part.INPUTS + Input.TUNE] = self.tune + master_tune
        part[Part.INPUTS + Input.VOLUME] = system[System.MASTER_VOLUME]

    def set_glide(self, on: bool) -> None:
        rate = (
            glide_rate(_QUICKEST_GLIDE + self.values[Multi.PORTAMENTO_TIME] * (99 - _QUICKEST_GLIDE) // 127)
            if on
            else 0
        )
        self.part[Part.GLIDE_RATE] = self.part[Part.LEGATO_GLIDE_RATE] = rate

    def play(self, key: int, velocity: int) -> None:
        velocity = sensed_velocity(self.values, key, velocity)
        if not (velocity and self._audible):
            return
        if self.values[Multi.MODE]:
            self._strike_drum(key, velocity)
        elif self.glide_from == NO_KEY:
            self.note_on(key, velocity)
        else:
            self._glide_to(key, velocity)

    def _glide_to(self, key: int, velocity: int) -> None:
        source, self.glide_from = self.glide_from, NO_KEY
        self.set_glide(True)
        if self.mono or not self.slide(source, key):
            transpose = self.part[Part.TRANSPOSE] + self.patch[Patch.TRANSPOSE] - INIT_VOICE[Patch.TRANSPOSE]
            self.part[Part.LAST_PITCH] = NOTE_ZERO_PITCH + (source + transpose) * SEMITONE
            self.note_on(key, velocity)
        self.set_glide(bool(self.values[Multi.PORTAMENTO]))

    def slide(self, from_key: int, to_key: int) -> int:
        slot = find_voice(self.core, self.offset, from_key)
        if slot:
            self.core[slot + Voice.TUNE] = (self.values[Multi.SCALE_TUNING0 + to_key % 12] - CENTRE) * CENT
        return super().slide(from_key, to_key)

    @micropython.viper
    def strike(self, key: int, velocity: int) -> None:
        core, values = self.core, self.values
        if ptr8(values)[Multi.KEY_ASSIGN] == SINGLE_KEY:
            fade_voices(core, self.offset, Voice.KEY, key)
        slot = claim_voice(core, self.offset, key, velocity)
        load_voice(core, TABLES, self.patch, slot)
        shape_note(core, TABLES, values, slot)
        if ptr8(values)[Multi.PAN] == RANDOM_PAN:
            pan_voice(core, TABLES, slot, self._place(RANDOM_PAN))
        start_voice(core, slot)

    @micropython.viper
    def _strike_drum(self, key: int, velocity: int) -> None:
        if not self._fetch_drum(key):
            return
        core = self.core
        slot = claim_voice(core, self.offset, key, velocity)
        voice = words(ptr32(core), int(slot))
        voice[Voice.NOTE] = voice[Voice.FIRST_NOTE] = int(self.memory.kit.note())
        load_voice(core, TABLES, _drum_patch, slot)
        shape_note(core, TABLES, self.values, slot)
        pan_voice(core, TABLES, slot, self._place(_drum_setup[DrumSetup.PAN]))
        shape_drum(core, TABLES, _drum_setup, slot)
        start_voice(core, slot)

    def _fetch_drum(self, key: int) -> bool:
        """Fill the shared drum patch and setup, and cut off what this drum replaces."""
        kit = self.memory.kit
        if not kit.fetch(self._key_map, key):
            return False
        if self.drum_setup() < 0 or not self.memory.copy_edited_drum(self.drum_setup(), key, _drum_setup):
            kit.write_defaults(_drum_setup)
        if not _drum_setup[DrumSetup.RECEIVE_NOTE_ON]:
            return False
        unpack_built_in(kit.drum, _drum_patch)
        if _drum_setup[DrumSetup.GROUP]:
            fade_voices(self.core, self.offset, Voice.GROUP, _drum_setup[DrumSetup.GROUP])
        elif _drum_setup[DrumSetup.KEY_ASSIGN] == SINGLE_KEY or self.values[Multi.KEY_ASSIGN] == SINGLE_KEY:
            fade_voices(self.core, self.offset, Voice.KEY, key)
        return True

    def _place(self, own_pan: int) -> int:
        """The part's pan offsets a drum's own."""
        if own_pan != RANDOM_PAN and self.values[Multi.PAN] != RANDOM_PAN:
            return own_pan + self.values[Multi.PAN] - CENTRE
        self._random = (self._random * 141 + 3) & 0x3FFF
        return self._random >> 7

    def lift_pressure(self) -> None:
        self.part[Part.INPUTS + Input.KEY_PRESSURE] = slot = 0
        while slot := next_voice(self.core, self.offset, slot):
            press_key(self.core, TABLES, self.values, slot)

    def press(self, key: int, pressure: int) -> None:
        slot = find_voice(self.core, self.offset, key)
        if slot and self.values[Multi.RECEIVE_KEY_PRESSURE] and not self.values[Multi.MODE]:
            self.part[Part.INPUTS + Input.KEY_PRESSURE] = pressure
            press_key(self.core, TABLES, self.values, slot)
