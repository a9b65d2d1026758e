"""Runs the benchmark, prints its tables and writes them as JSON to the path given."""

import json
import sys
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from picoreed_tools.bench import (
    audio,
    collection,
    control,
    editor,
    host,
    latency,
    live,
    mixed_use,
    on_core,
    peer,
    six_op,
    twin,
)
from picoreed_tools.bench.rig import Setup
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import find_uf2

# Key, whether more is better, target.
_TARGETS = [
    ("cycles_per_operator_sample", False, 17),
    ("voices", True, 48),
    ("load", False, 0.9),
    ("six_op_voices", True, 32),
    ("six_op_load", False, 0.9),
    ("six_op_latency_ms", False, 3),
    ("times_dexed_py", True, 2),
    ("missed_blocks", False, 0),
    ("note_on_cycles", False, 30_000),
    ("controller_cycles", False, 10_000),
    ("reset_ms", False, 100),
    ("latency_ms", False, 4),
    ("worst_latency_ms", False, 3),
    ("blocks_lost_in_save", False, 0),
    ("dependent_latency_ms", False, 6),
    ("usb_latency_ms_during_panel", False, 10),
    ("usb_latency_ms_during_store", False, 25),
    ("free_heap_bytes", True, 24 * 1024),
    ("largest_block_bytes", True, 8 * 1024),
    ("collection_search_ms", False, 100),
    ("times_real_time_32_voices", True, 50),
    ("short_render_seconds", False, 1),
    ("share_of_fluidsynth", False, 0.333),
    ("multi_port_share_of_fluidsynth", False, 0.2),
]
_TWO_CORES = Setup(200, 48, 2, True)
_ONE_CORE = Setup(200, 32, 1, False)


def _or_why_not(measurement: Callable[[], Any]) -> Any:
    try:
        return measurement()
    except UserError as error:
        return f"not measured: {error}"


def _dearest(costs: dict[str, Any]) -> dict[str, Any]:
    return {
        "note_on_cycles": max(costs["notes"].values()),
        "controller_cycles": max(costs["controllers"].values()),
        "reset_ms": max(costs["reset_and_16_programs_ms"].values()),
    }


def _results(jobs: dict[str, Future[Any]]) -> dict[str, Any]:
    return {name: job.result() for name, job in jobs.items()}


def _longest_waits(waits: dict[str, dict[str, float]]) -> dict[str, Any]:
    behind = {name: waits[name] for name in latency.BEHIND}
    return {
        "dependent_latency_ms": max(max(by_port.values()) for by_port in behind.values()),
        **{f"usb_latency_ms_during_{name}": waits[name]["USB"] for name in latency.DURING},
        "latency_ms_behind": behind,
    }


def _least_heap(heaps: dict[str, dict[str, int]]) -> dict[str, Any]:
    keys = ("free_heap_bytes", "largest_block_bytes")
    return {key: min(heap[key] for heap in heaps.values()) for key in keys} | {"heap_by_board": heaps}


def measure() -> dict[str, Any]:
    find_uf2()
    on_this_computer = host.measure() | {  # first, while it is otherwise idle
        **six_op.on_computer(),
        **collection.measure(),
        "live": _or_why_not(live.measure),
        "editor": _or_why_not(editor.measure),
    }
    firmware_files(load_board(_TWO_CORES.board))  # so that the workers inherit the build, where they are forked
    with ProcessPoolExecutor() as pool:
        worst, messages = pool.submit(audio.worst_cases, _TWO_CORES), pool.submit(control.measure, _TWO_CORES)
        sound, six_op_sound = pool.submit(audio.load, _TWO_CORES), pool.submit(six_op.on_pico, _TWO_CORES)
        lone_sound, lone_messages = pool.submit(audio.load, _ONE_CORE), pool.submit(control.measure, _ONE_CORE)
        heaps = {board: pool.submit(mixed_use.least_heap, board) for board in mixed_use.PLAIN_PICO_BOARDS}
        waits = {
            name: {port: pool.submit(latency.worst, _TWO_CORES, name, port) for port in scene.ports}
            for name, scene in (latency.BEHIND | latency.DURING).items()
        }
        viper, cplusplus = pool.submit(twin.cycles_per_operator_sample), pool.submit(peer.cycles_per_operator_sample)
        details: dict[str, Future[Any]] = {
            "cycles_by_voices": pool.submit(on_core.by_voice_count),
            "cycles_a_frame_by_parts": pool.submit(on_core.by_part_count),
            "effect_cycles_a_frame": pool.submit(on_core.effects),
            "cycles_a_frame_by_source_file": pool.submit(on_core.profile),
        }
        return {
            **sound.result(),
            **six_op_sound.result(),
            **_dearest(messages.result()),
            **_longest_waits({name: _results(jobs) for name, jobs in waits.items()}),
            **_least_heap(_results(heaps)),
            "viper_cycles_per_operator_sample": viper.result(),
            "peer_cycles_per_operator_sample": _or_why_not(cplusplus.result),
            **worst.result(),
            **messages.result(),
            "on_one_core": lone_sound.result() | _dearest(lone_messages.result()),
            **_results(details),
            **on_this_computer,
        }


def table(figures: dict[str, Any]) -> str:
    verdicts = {
        key: f"{'meets' if (figures[key] >= target if more else figures[key] <= target) else 'MISSES'} {target:,}"
        for key, more, target in _TARGETS
        if not isinstance(figures[key], str)  # why it was not measured
    }
    lines = []
    for key, value in figures.items():
        if isinstance(value, dict):
            lines += ["", key, *(f"  {name:<38}{_cell(item)}" for name, item in value.items())]
        else:
            lines.append(f"{key:<40}{_cell(value)}  {verdicts.get(key, '')}".rstrip())
    return "\n".join(lines)


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        return "".join(f"{_cell(item)} {name.replace('_', ' ')}" for name, item in value.items())
    return f"{value:>12}" if isinstance(value, str) else f"{value:>12,}"


def main() -> None:
    output = Path(sys.argv[1])
    print("Measuring on the emulated RP2040; this takes about ten minutes.", file=sys.stderr)
    try:
        figures = measure()
    except UserError as error:
        sys.exit(f"bench: {error}")
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(json.dumps(figures, indent=2) + "\n")
    print(table(figures))


if __name__ == "__main__":
    main()
