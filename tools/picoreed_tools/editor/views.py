"""A State, as the page draws it."""

from functools import lru_cache
from typing import Any

from picoreed.memory.performance_format import ALL_PERFORMANCES
from picoreed.memory.voice_format import INIT_PACKED_VOICE
from picoreed_tools.library.banks import Bank, voice_name
from picoreed_tools.match.four_op import OPERATORS, place
from picoreed_tools.presets.frequency import Tuning
from picoreed_tools.presets.slots import slot_name

from .hints import effect_time, hints
from .instruments import why_silent
from .records import NAME_PLACES, name_of, values_of, within
from .schema import PARTS
from .state import State


def _frequency(voice: bytes, operator: int) -> str:
    tuning = Tuning(*(voice[place(operator, name)] for name in Tuning._fields))
    return f"{tuning.value:g} Hz" if tuning.fixed else f"\N{MULTIPLICATION SIGN} {tuning.value:.2f}"


def sound_view(state: State) -> dict[str, Any]:
    sound = state.sound
    records = {part: getattr(sound if part in NAME_PLACES else state, part) for part in PARTS}
    voice, performance = within("voice", sound.voice), within("performance", sound.performance)
    return {
        "values": {part: values_of(part, record) for part, record in records.items()},
        "texts": {"performance.effect_time": effect_time(performance)},  # for those that depend on another value
        "names": {part: name_of(part, records[part]) for part in NAME_PLACES},
        "frequencies": {operator: _frequency(voice, operator) for operator in OPERATORS},
        "hints": hints(voice),
        "whySilent": why_silent(performance),
        "operators": state.operators,
        "home": sound.home,
        "selected": sound.selected,
        "libraryBank": sound.library_bank,
        "titles": {
            "voice": state.title(sound.home) if sound.home else "",
            "performance": "" if sound.selected is None else slot_name(sound.selected),
        },
    }


@lru_cache(4096)
def _names(bank: Bank) -> list[str]:
    """Its own, and then its voices'. An empty slot has none."""
    return [bank.name, *(voice_name(voice) or " " if voice != INIT_PACKED_VOICE else "" for voice in bank.voices)]


def catalogue_view(state: State) -> dict[str, Any]:
    return {
        "shelves": {shelf: _names(bank) for shelf, bank in state.banks.items()},
        "performances": [
            f"{slot_name(number) if number < ALL_PERFORMANCES else 'File'} {name_of('performance', record)}"
            for number, record in enumerate(state.all_performances())
        ],
    }
