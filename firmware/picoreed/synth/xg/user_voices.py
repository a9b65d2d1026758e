"""Which parts play voices that can be edited: those of bank I, the library and bank E."""

from picoreed.dsp.layout import MAX_PARTS
from picoreed.memory.performance_format import BANK_E, SOURCE_SHIFT
from picoreed.memory.voice_format import BANK_VOICES, Patch
from picoreed.memory.xg_format import Bank, Multi
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.portable import micropython, octets, ptr8


@micropython.viper
def user_voice(values: ptr8) -> int:
    """The key of a part's voice, or -1."""
    if values[Multi.MODE] or values[Multi.PROGRAM] >= BANK_VOICES:
        return -1
    if values[Multi.BANK] == Bank.USER:
        return (values[Multi.BANK_FINE] << SOURCE_SHIFT) | values[Multi.PROGRAM]
    if values[Multi.BANK] == Bank.SIX_OP:
        return (BANK_E << SOURCE_SHIFT) | values[Multi.PROGRAM]
    return -1


@micropython.viper
def first_user_voice(state: ptr8, channel: int, kind: int) -> int:
    found = -1
    for start in range(Xg.CHANNELS, Xg.IS_EDITED, Channel.SIZE):
        key = int(user_voice(octets(state, start)))
        if key >= 0 and state[start + Channel.PATCH + Patch.KIND] == kind:
            if state[start + Multi.CHANNEL] == channel:
                return key
            if found < 0:
                found = key
    return found


@micropython.viper
def parts_playing(state: ptr8, key: int) -> int:
    """A bit for each."""
    parts = 0
    for number in range(MAX_PARTS):
        if int(user_voice(octets(state, Xg.CHANNELS + number * Channel.SIZE))) == key:
            parts |= 1 << number
    return parts
