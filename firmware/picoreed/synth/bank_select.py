"""Bank selects. Only the next program change needs one, so either core may take it, at any time."""

from picoreed.dsp.layout import Core, Lane
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg_format import Multi
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.portable import halves, micropython, octets, ptr8, ptr32
from picoreed.synth.orders import MODE_BYTE


@micropython.viper
def select_bank(core: ptr32, state: ptr8, message: int) -> None:
    channel = (message >> 16) & 0x0F
    is_fine = (message >> 13) & 1
    lane = halves(core, 2 * Core.LANES + channel * Lane.HALVES)
    lane[Lane.KEPT + is_fine] = message & 0x7F7F
    if state[MODE_BYTE] != XG_MODE:
        lane[Lane.BANK + is_fine] = message & 0x7F
        return
    for start in range(Xg.CHANNELS, Xg.IS_EDITED, Channel.SIZE):
        values = octets(state, start)
        if values[Multi.CHANNEL] == channel and values[Multi.RECEIVE_CONTROLLERS] and values[Multi.RECEIVE_BANK]:
            values[Channel.NEXT_BANK + is_fine] = message & 0x7F
