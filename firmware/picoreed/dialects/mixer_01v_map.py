"""Where the values of a library entry are in the 01V's edit buffer. This is in RAM only while it is used."""

from picoreed.dialects.mixer_01v_format import EQ
from picoreed.portable import const

# By library, for channels 0-15 and then for the masters: the address of the first channel's first value, and the steps
# to the next channel, to the next value of four, and to the next four. Only the first of these five is known from a
# desk. The rest are assumed, and lie where no known parameter does.
_ADDRESS_MAP = (
    ((0x120, 1, 0x10, 0x58), (0x160, 1, 5, 0x58)),  # EQ: frequency, gain and Q of four bands
    ((0x228, 8, 1, 4), (0x2A8, 8, 1, 4)),  # dynamics
    ((0x2D0, 41, 1, 4),),  # effects
)
_FIRST_MASTER = const(16)
_STEREO_PLACE = const(20)  # it is channel 22, but in the map it follows the four aux masters


def edit_address(library: int, channel: int, index: int) -> int:
    """Where a channel has value number `index` of a library entry."""
    is_master, place = divmod(min(channel, _STEREO_PLACE), _FIRST_MASTER)
    first, to_channel, to_value, to_four = _ADDRESS_MAP[library - EQ][is_master]
    return first + place * to_channel + index % 4 * to_value + index // 4 * to_four
