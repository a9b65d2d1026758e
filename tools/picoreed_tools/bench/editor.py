"""How quickly the editor answers, in Chromium. Run alone with `python -m picoreed_tools.bench.editor`."""

import json
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import Page

from picoreed_tools.bench.browser import chromium, open_page, unheard_editor
from picoreed_tools.bench.collection import write_banks
from picoreed_tools.editor.built_in import SIX_OP_BANK
from picoreed_tools.editor.state import BUILT_IN
from picoreed_tools.engine import Engine
from picoreed_tools.live.console import favour_the_audio_thread
from picoreed_tools.sysex.voice_kinds import SIX_OP

_BANKS = 940  # 30,080 voices
_SEARCHES = ("a", "piano", "bass 1", "sax", "bank 77", "zz")
# Each gives milliseconds: the first of the clock, at the input, and the second until the results are on the page.
_MOVE = """([field, level]) => {
    const slider = document.querySelector(`[data-field="${field}"]`);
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


def _change_times(page: Page, engine: Engine, field: str) -> list[float]:
    """From a slider's moving to the engine's having the message, while a note is held."""
    changes, arrivals, send = [], [], engine.send

    def noting(data: bytes, port: int | None) -> None:
        send(data, port)
        arrivals.append(1000 * time.time())

    page.keyboard.down("a")
    page.wait_for_timeout(1000)
    with patch.object(engine, "send", noting):
        for level in range(50):
            start = page.evaluate(_MOVE, [field, level])
            page.wait_for_timeout(150)
            changes.append(arrivals[-1] - start)
    page.keyboard.up("a")
    return changes


def measure() -> dict[str, float]:
    favour_the_audio_thread(is_alone=False)  # as the command does
    times = {}
    with tempfile.TemporaryDirectory(prefix="picoreed-") as folder:
        write_banks(Path(folder, "banks"), SIX_OP, _BANKS)
        with Engine("wt11") as engine, unheard_editor(engine, Path(folder, "banks")) as server, chromium() as browser:
            page = open_page(browser, server)
            times["change"] = _change_times(page, engine, "voice.op2_level")
            page.get_by_label("Choose a bank", exact=True).select_option(f"{BUILT_IN}{SIX_OP_BANK}")
            page.get_by_role("button", name="Next voice", exact=True).click()
            times["six_op_change"] = _change_times(page, engine, "dx7_voice.op2_level")
            page.click("#Library-tab")
            times["search"] = [page.evaluate(_SEARCH, text) for text in _SEARCHES * 3]
    summaries: dict[str, Callable[[list[float]], float]] = {"worst": max, "median": statistics.median}
    return {f"{kind}_{name}_ms": round(of(each), 1) for name, each in times.items() for kind, of in summaries.items()}


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
