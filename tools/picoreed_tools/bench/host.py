"""How fast the engine is on this computer. All is CPU time, which other programs disturb least.

Run alone with `python -m picoreed_tools.bench.host`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mido

from picoreed.dsp.layout import SAMPLE_RATE
from picoreed_tools.bench import workload
from picoreed_tools.engine import Engine
from picoreed_tools.errors import UserError

_SECONDS = 20
_SONGS = {"": "midi/songs/01-Simutrans-Main-Theme.mid", "multi_port_": "modules/R-love.mid"}  # in the corpus
_SOUND_FONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")


def times_real_time(voices: int) -> float:
    """The costliest voices there are, with reverb and chorus."""
    with Engine() as engine:
        engine.send(workload.bank_dump() + workload.parts() + workload.sends(40, 40) + workload.chord(voices))
        engine.render(SAMPLE_RATE // 10)
        start = time.process_time()
        for _ in range(_SECONDS):
            engine.render(SAMPLE_RATE)
        return round(_SECONDS / (time.process_time() - start), 1)


def _cpu_seconds(*command: str | Path) -> float:
    """Windows does not count a child's time, so there it is the time on the clock."""
    before, start = os.times(), time.perf_counter()
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    subprocess.run(command, check=True, capture_output=True, env=environment)
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return round(used or time.perf_counter() - start, 2)


def _render_seconds(path: Path, folder: str) -> float:
    """Of the whole command."""
    return _cpu_seconds(sys.executable, "-m", "picoreed_tools", "render", path, "-o", Path(folder, "out.wav"))


def short_render_seconds() -> float:
    """One note, once the kernels have been compiled."""
    with tempfile.TemporaryDirectory() as folder:
        note = Path(folder, "note.mid")
        track = [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=480)]
        mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(note)
        _render_seconds(note, folder)
        return _render_seconds(note, folder)


def beside_fluidsynth(prefix: str, name: str) -> dict[str, float]:
    """One song, to a 48 kHz WAV file, with each program's usual reverb and chorus. `prefix` starts each key."""
    song = Path(os.environ.get("PICOREED_CORPUS", ""), name)
    if not song.is_file():
        raise UserError(f"set PICOREED_CORPUS to a folder that has {name}")
    if not (shutil.which("fluidsynth") and _SOUND_FONT.is_file()):
        raise UserError(f"needs fluidsynth and {_SOUND_FONT}")
    with tempfile.TemporaryDirectory() as folder:
        ours = _render_seconds(song, folder)
        output = Path(folder, "out.wav")
        theirs = _cpu_seconds("fluidsynth", "-niq", "-r", str(SAMPLE_RATE), "-F", output, _SOUND_FONT, song)
    figures = {"song_seconds": ours, "fluidsynth_song_seconds": theirs, "share_of_fluidsynth": round(ours / theirs, 3)}
    return {prefix + key: figure for key, figure in figures.items()}


def measure() -> dict[str, float | str]:
    figures: dict[str, float | str] = {
        "times_real_time_8_voices": times_real_time(8),
        "times_real_time_32_voices": times_real_time(32),
        "short_render_seconds": short_render_seconds(),
    }
    for prefix, name in _SONGS.items():
        try:
            figures |= beside_fluidsynth(prefix, name)
        except UserError as error:
            figures[f"{prefix}share_of_fluidsynth"] = f"not measured: {error}"
    return figures


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
