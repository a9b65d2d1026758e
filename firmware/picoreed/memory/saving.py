"""When changes go to flash: at the first pause, and within 5 s whatever goes on. See docs/storage.md."""

import sys
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dsp.layout import Core, Handover
from picoreed.memory.store import CURRENT_FILE
from picoreed.portable import const

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.store import Store
    from picoreed.memory.wt11 import Wt11Memory

_SAVE_PAUSE_MS = const(1000)  # that passes before a save, which spares the flash when changes come in runs
_SAVE_DEADLINE_MS = const(4000)  # which leaves a second for the writing
_QUIET_PEAK = const(2)  # output steps


class Saving:
    def __init__(self, core: "array[int]", store: "Store", wt11: "Wt11Memory") -> None:
        self._core, self._store, self._wt11 = core, store, wt11
        self.is_on_chip = sys.platform == "rp2"  # where writing flash stops the sound, unless core 1 is making it
        self.is_under_way = False  # meanwhile `current` may change, but no other memory
        self.busy_at = 0  # when there was last SysEx, a program, a press, sound a save would stop, or nothing to save
        self._safe_at = 0  # when there was last no work to lose

    def tick(self, now: int, is_talking: bool) -> bool:
        """While `is_talking` a SysEx is on its way in or out. Returns whether it has saved."""
        core, store = self._core, self._store
        if not store.unsaved:
            self.busy_at = self._safe_at = now
            return False
        stops_sound = self.is_on_chip and not core[Core.HANDOVER + Handover.IS_SHARED]
        if is_talking or (stops_sound and core[Core.PEAK] > _QUIET_PEAK):
            self.busy_at = now
        if stops_sound and len(store.unsaved) == 1 and CURRENT_FILE in store.unsaved and not self._wt11.edits():
            self._safe_at = now  # a program change is not worth a gap in the music
        if since(self.busy_at, now) >= _SAVE_PAUSE_MS or since(self._safe_at, now) >= _SAVE_DEADLINE_MS:
            self.is_under_way = True
            try:
                store.flush()
            finally:
                self.is_under_way = False
            self.busy_at = self._safe_at = now
            return True
        return False
