"""The 01V mixing desk's bulk dumps. Their layout is unpublished, so they stay apart from mixer_01v's memories."""

from picoreed.dialects.archive import Archive
from picoreed.faults import Refused
from picoreed.memory.settings_format import Setting
from picoreed.portable import const

_EQ = const(0x51)  # Q
_DYNAMICS = const(0x59)  # Y
_EFFECT = const(0x45)  # E


class Dialect(Archive):
    unit = "01V"
    folder = "01v_bulk"
    setting = Setting.CHANNEL_01V
    order = b"MSPCQYE"
    slots = {_EQ: 66, _DYNAMICS: 66, _EFFECT: 133}

    def key(self, name: memoryview) -> int:
        if len(name) != 2:
            raise Refused("wrong length: 01V dump or request has no letter and number")
        is_only_one = chr(name[0]) in "SPC"  # the setup and the two tables
        return name[0] << 16 | (0 if is_only_one else name[1])

    def take(self, message: memoryview, rest: memoryview) -> None:
        self.keep(self.key(rest[:2]), message)
