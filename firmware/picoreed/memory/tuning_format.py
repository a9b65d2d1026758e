"""The MIDI Tuning Standard's messages, and the stored tuning."""

__baked__ = True

TUNING_FILE = "tuning"  # tuning program 0: the name and the keys of a bulk dump
NAME_SIZE = 16
KEYS = 128
PITCH_SIZE = 3  # a semitone, then 14 bits of fraction
TUNING_SIZE = NAME_SIZE + KEYS * PITCH_SIZE
NO_CHANGE = b"\x7f\x7f\x7f"
NO_NOTE = b"\0\0\1"  # our own mark for a silent key. To other instruments it is 8 Hz, which is not heard either
NO_NOTE_STEPS = int.from_bytes(NO_NOTE)
STEPS = 12  # of a scale
SUB_ID = 0x08


class Mts:
    """The second sub-ID. From BANK_REQUEST to BANK_NOTES, a bank comes before the program."""

    REQUEST, DUMP, NOTES, BANK_REQUEST, BANK_DUMP, SCALE_DUMP, FINE_SCALE_DUMP, BANK_NOTES = range(8)
    SCALE, FINE_SCALE = 8, 9
