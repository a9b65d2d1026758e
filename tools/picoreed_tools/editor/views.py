"""A State, as the page draws it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from picoreed.memory.performance_format import ALL_PERFORMANCES
from picoreed_tools.library.banks import Bank, voice_name
from picoreed_tools.presets.frequency import TUNINGS
from picoreed_tools.presets.slots import slot_name
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .hints import effect_time, hints, six_op_hints
from .instruments import voice_keys, why_silent
from .records import BUFFERS, name_of, table_of, values_of, within
from .schema import PARTS
from .state import FOLDER, State


def _frequency(values: dict[str, int], operator: int, operators: int) -> str:
    tuning = TUNINGS[operators](*(values[f"op{operator}_{name}"] for name in TUNINGS[operators]._fields))
    return f"{tuning.value:g} Hz" if tuning.fixed else f"\N{MULTIPLICATION SIGN} {tuning.value:.2f}"


def sound_view(state: State) -> dict[str, Any]:
    sound = state.sound
    records = {part: getattr(sound if part in BUFFERS else state, part) for part in PARTS if part != DX7_VOICE}
    voice, performance = within("voice", sound.voice), within("performance", sound.performance)
    values = {table_of(part, record): values_of(part, record) for part, record in records.items()}
    kind, count = table_of("voice", voice), sound.kind.operators
    return {
        "kind": kind,  # the one of the two that `values` has
        "values": values,
        "texts": {"performance.effect_time": effect_time(performance)},  # for those that depend on another value
        "names": {part: name_of(part, records[part]) for part in BUFFERS},
        "frequencies": {operator: _frequency(values[kind], operator, count) for operator in range(1, count + 1)},
        "hints": six_op_hints(voice, within("functions", state.functions)) if sound.kind is SIX_OP else hints(voice),
        "hasOwnSettings": sound.has_own_settings,
        "whySilent": why_silent(performance),
        "operators": state.operators,
        "home": sound.home,
        "selected": sound.selected,
        "instruments": [sound.place_of(key) for key in voice_keys(sound.performance)],
        "titles": {
            "voice": state.title(sound.home) if sound.home else "",
            "performance": "" if sound.selected is None else slot_name(sound.selected),
        },
    }


@lru_cache(4096)
def _names(bank: Bank) -> list[str]:
    """Its own, and then its voices'. An empty slot has none."""
    kind = bank.kind
    return [bank.name, *(voice_name(voice, kind) or " " if voice != kind.initial else "" for voice in bank.voices)]


def listed_banks(state: State) -> Mapping[str, Bank]:
    """Of a folder's, only the one whose voice is being edited."""
    home = state.sound.home
    is_of_folder = home and home.shelf.startswith(FOLDER)
    return {**state.banks, home.shelf: state.bank(home.shelf)} if home and is_of_folder else state.banks


def catalogue_view(state: State) -> dict[str, Any]:
    banks = listed_banks(state)
    return {
        "shelves": {shelf: _names(bank) for shelf, bank in banks.items()},
        "sixOp": {shelf: True for shelf, bank in banks.items() if bank.kind is SIX_OP},
        "folderVoices": sum(folder.collection.distinct_voices for folder in state.folders),
        "performances": [
            f"{slot_name(number) if number < ALL_PERFORMANCES else 'File'} {name_of('performance', record)}"
            for number, record in enumerate(state.all_performances())
        ],
    }
