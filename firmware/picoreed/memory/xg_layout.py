"""The state of XG mode: a run of bytes that its Python and its assembler share."""

from picoreed.dsp.layout import MAX_PARTS, Record, auto
from picoreed.memory.kit_format import SOUND_SIZE, UNPACKED_DRUM_SIZE
from picoreed.memory.preset_format import DRUM_KEYS
from picoreed.memory.voice_format import PATCH_SIZE
from picoreed.memory.xg_format import DRUM_SETUP_SIZE, DRUM_SETUPS, PART_DEFAULTS, SYSTEM_DEFAULTS
from picoreed.synth.orders import MODE_BYTE

__baked__ = True


class Channel(Record):
    """A part. It begins with its Multi Part parameters."""

    NEXT_BANK = len(PART_DEFAULTS)  # waits for a program change
    NEXT_BANK_FINE = auto()
    LISTENING = auto()  # Multi.CHANNEL when last applied
    IS_AUDIBLE = auto()  # 0 for a bank that XG asks to be silent
    KEEPS_DRUMS = auto()  # it was made a drum part by a reset or a parameter, and not by a bank
    KEY_MAP = auto()
    GLIDE_FROM = auto()  # from portamento control, for the next note only; or NO_KEY
    SOSTENUTO = auto()
    HAS_LAYERED = auto()  # a note, since the last reset
    HAS_WHEEL_DEPTH = auto()  # Input.WHEEL_DEPTH rules, in place of Multi.WHEEL_VIBRATO
    RPN_BEND_PITCH = auto()  # Multi.BEND_PITCH as an RPN left it. Once they differ, Input.BEND_RANGE no longer rules
    IS_REGISTERED = auto()  # whether an RPN was selected last, and not an NRPN
    NRPN_FINE = auto()  # these four are in the order of their controllers
    NRPN = auto()
    RPN_FINE = auto()
    RPN = auto()
    PATCH = auto()
    SECOND = PATCH + PATCH_SIZE
    SIZE = PATCH + SOUND_SIZE


class Xg(Record):
    MODE = MODE_BYTE
    STANDARD = auto()
    PLAYER_TRANSPOSE = auto()  # the setup's, about CENTRE; but none for a song
    SYSTEM = auto()
    SETUP_KEY_MAPS = SYSTEM + len(SYSTEM_DEFAULTS)  # the one that each drum setup takes its defaults from
    DRUM = SETUP_KEY_MAPS + DRUM_SETUPS  # the one last fetched, unpacked; or else a second voice
    NEW_PATCH = DRUM + UNPACKED_DRUM_SIZE  # on its way to a part, so that no note has half of it
    ANSWER = NEW_PATCH + SOUND_SIZE  # to an order
    CHANNELS = auto()
    IS_EDITED = CHANNELS + MAX_PARTS * Channel.SIZE  # by setup and key. It is filled on first use, so resets are quick
    SETUPS = IS_EDITED + DRUM_SETUPS * DRUM_KEYS
    KIT = SETUPS + DRUM_SETUPS * DRUM_KEYS * DRUM_SETUP_SIZE  # to the end: see kit_format.py
