"""How fast `picoreed render` is on this computer."""

import io
import time

from picoreed.memory.settings_format import XG_MODE
from picoreed_tools.bench import workload
from picoreed_tools.render import render
from picoreed_tools.render.interpreter import has_micropython


def times_real_time() -> dict[str, float]:
    """With reverb and chorus, start-up included."""
    seconds = 20 if has_micropython() else 0.2
    speeds = {}
    for voices in (8, 32):
        setup = workload.bank_dump() + workload.parts() + workload.sends(40, 40) + workload.chord(voices)
        start = time.perf_counter()
        outcome = render([(0, setup), (seconds, workload.GM_OFF)], io.BytesIO(), XG_MODE)
        speeds[f"{voices} voices"] = round(outcome.seconds / (time.perf_counter() - start), 1)
    return speeds
