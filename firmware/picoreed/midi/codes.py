"""MIDI's numbers, by name."""

__baked__ = True

CHANNELS = 16
YAMAHA = 0x43
ROLAND = 0x41
NON_COMMERCIAL = 0x7D
UNIVERSAL = 0x7E
UNIVERSAL_REAL_TIME = 0x7F


class Status:
    NOTE_OFF = 0x80
    NOTE_ON = 0x90
    KEY_PRESSURE = 0xA0
    CONTROL = 0xB0
    PROGRAM = 0xC0
    PRESSURE = 0xD0
    BEND = 0xE0
    SYSEX = 0xF0
    TIME_CODE = 0xF1
    SONG_POSITION = 0xF2
    SONG_SELECT = 0xF3
    TUNE_REQUEST = 0xF6
    END_OF_SYSEX = 0xF7
    FIRST_REAL_TIME = CLOCK = 0xF8
    START = 0xFA
    CONTINUE = 0xFB
    STOP = 0xFC
    ACTIVE_SENSING = 0xFE


class Controller:
    BANK = 0
    WHEEL = 1
    BREATH = 2
    FOOT = 4
    PORTAMENTO_TIME = 5
    DATA_ENTRY = 6
    VOLUME = 7
    PAN = 10
    EXPRESSION = 11
    BANK_FINE = 32
    DATA_ENTRY_FINE = 38
    SUSTAIN = 64
    PORTAMENTO = 65
    SOSTENUTO = 66
    SOFT = 67
    RESONANCE = 71
    RELEASE_TIME = 72
    ATTACK_TIME = 73
    BRIGHTNESS = 74
    DECAY_TIME = 75
    VIBRATO_RATE = 76
    VIBRATO_DEPTH = 77
    VIBRATO_DELAY = 78
    PORTAMENTO_CONTROL = 84
    REVERB = 91
    CHORUS = 93
    VARIATION = 94
    INCREMENT = 96
    DECREMENT = 97
    NRPN_FINE = 98
    NRPN = 99
    RPN_FINE = 100
    RPN = 101
    ALL_SOUND_OFF = 120
    RESET_ALL = 121
    LOCAL = 122
    ALL_NOTES_OFF = 123
    OMNI_OFF = 124
    OMNI_ON = 125
    MONO = 126
    POLY = 127

    FINE = 32  # how far the low byte of a controller is from its high byte
    SWITCH_BIT = 6
    SWITCH_ON = 1 << SWITCH_BIT  # the least value at which a switch is on


class Rpn:
    BEND_RANGE, FINE_TUNE, COARSE_TUNE, TUNING_PROGRAM, TUNING_BANK, WHEEL_DEPTH, MPE_ZONE = range(7)
    NULL = 0x7F  # each byte


class Yamaha:
    """After F0 43: what the high nibble of the next byte says the message is. Its low nibble is the device number."""

    DUMP = 0x00
    CHANGE = 0x10
    DUMP_REQUEST = 0x20
    VALUE_REQUEST = 0x30

    BULK_FORMAT = 0x7E  # as the byte after that: a dump or request that goes by a name
    XG_MODEL = 0x4C
    MIXER_GROUP = 0x3E  # stands where the model would, and the model follows
