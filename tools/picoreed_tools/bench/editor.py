"""How quickly the editor answers, in Chromium. Run alone with `python -m picoreed_tools.bench.editor`."""

import json
import statistics
import time
from unittest.mock import patch

from picoreed_tools.bench.browser import chromium, open_page, unheard_editor
from picoreed_tools.editor.state import BUILT_IN, FILE
from picoreed_tools.engine import Engine
from picoreed_tools.library.banks import Bank, renamed
from picoreed_tools.live.console import favour_the_audio_thread

_BANKS = 100
# Each gives milliseconds: the first of the clock, at the input, and the second until the results are on the page.
_MOVE = """level => {
    const slider = document.querySelector('[data-field="voice.op2_level"]');
    const start = Date.now();
    slider.value = level;
    slider.dispatchEvent(new Event("input"));
    return start;
}"""
_SEARCH = """text => new Promise((done) => {
    const [input, start] = [document.querySelector("[type=search]"), performance.now()];
    const count = document.querySelector(".finder [role=status]");
    count.textContent = "";
    new MutationObserver(() => done(performance.now() - start)).observe(count, { childList: true });
    input.value = text;
    input.dispatchEvent(new Event("input"));
})"""


def measure() -> dict[str, float]:
    favour_the_audio_thread(is_alone=False)  # as the command does
    changes, arrivals = [], []
    with Engine("wt11") as engine, unheard_editor(engine) as server, chromium() as browser:
        station = server.editor.station
        voices = station.state.banks[f"{BUILT_IN}1"].voices
        for bank in range(1, _BANKS + 1):
            named = (renamed(voice, f"Reed {bank} {slot}"[:10]) for slot, voice in enumerate(voices))
            station.state = station.state.with_bank(f"{FILE}{bank}", Bank(f"Bank {bank}", tuple(named)))
        page, send = open_page(browser, server), engine.send
        page.keyboard.down("a")
        page.wait_for_timeout(1000)

        def noting(data: bytes) -> None:
            send(data)
            arrivals.append(1000 * time.time())

        with patch.object(engine, "send", noting):
            for level in range(50):
                start = page.evaluate(_MOVE, level)
                page.wait_for_timeout(150)
                changes.append(arrivals[-1] - start)
        page.click("#Library-tab")
        searches = [page.evaluate(_SEARCH, text) for text in ("r", "reed", "reed 4", "sax", "bank 77", "zz") * 3]
    return {
        "worst_change_ms": round(max(changes), 1),
        "median_change_ms": round(statistics.median(changes), 1),
        "worst_search_ms": round(max(searches), 1),
        "median_search_ms": round(statistics.median(searches), 1),
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
