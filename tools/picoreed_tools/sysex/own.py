"""picoreed's own messages, which carry its settings and its library."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from picoreed.dialects.native.own_format import DATA_SIZES, PATCHED_MEMORIES, PREFIX, Own
from picoreed.memory.binding_format import ANY_CONTROLLER
from picoreed.memory.library_format import BANK_NAME_SIZE
from picoreed.memory.set_list_format import SET_NAME_SIZE
from picoreed.memory.settings_format import SETTING_FIELDS

from .framing import END, Frame, checksum

PATCH_HEAD = 3  # bytes before the values: a memory and a place in it
_DUMPS = (Own.BANK, Own.SIX_OP_BANK, Own.ADDITIONS)


def message(command: int, *data: int) -> bytes:
    return PREFIX + bytes([command, *data, END])


def command(message: bytes) -> int | None:
    return message[Own.COMMAND] if message.startswith(PREFIX) else None


def data(message: bytes) -> bytes:
    return message[Own.DATA : -1]


def number(septets: bytes) -> int:
    return sum(septet << 7 * place for place, septet in enumerate(septets))


class BankDump(NamedTuple):
    number: int
    name: bytes
    voices: bytes
    is_six_op: bool = False
    additions: bytes = b""

    def messages(self) -> list[bytes]:
        parts = ((Own.ADDITIONS, self.additions), (Own.SIX_OP_BANK if self.is_six_op else Own.BANK, self.voices))
        dumps = [message(kind, self.number, *values, checksum(values)) for kind, values in parts if values]
        return [message(Own.NAME_NEXT, self.number, *self.name), *dumps]


def bank_messages(bank: int, name: bytes, voices: bytes) -> list[bytes]:
    return BankDump(bank, name, voices).messages()


def patch_message(memory: str, start: int, values: bytes) -> bytes:
    return message(Own.PATCH, PATCHED_MEMORIES.index(memory), *divmod(start, 128), *values)


def banks_in(messages: Iterable[bytes]) -> Iterator[BankDump]:
    """Those that are sound."""
    names, additions = {}, {}
    for each in messages:
        body = data(each)
        if command(each) == Own.NAME_NEXT and body:
            names[body[0]] = body[1:][:BANK_NAME_SIZE]
        elif (kind := command(each) or 0) in _DUMPS and len(body) == DATA_SIZES[kind] and not checksum(body[1:]):
            bank, values = body[0], body[1:-1]
            if kind == Own.ADDITIONS:
                additions[bank] = values
            else:
                yield BankDump(bank, names.pop(bank, b""), values, kind == Own.SIX_OP_BANK, additions.pop(bank, b""))


def frame(message: bytes) -> Frame | None:
    numbered = dict.fromkeys((*_DUMPS, Own.SET_LIST), Frame(Own.DATA + 1))
    return {Own.DUMP: Frame(Own.DATA), **numbered}.get(command(message) or 0)


def describe(message: bytes) -> tuple[str, str] | None:
    return None if command(message) is None else ("picoreed", _meaning(list(message[Own.COMMAND : -1])))


def _meaning(body: list[int]) -> str:
    match body:
        case [Own.CHANGE, setting, value]:
            return f"change: {_name(setting)} = {value}"
        case [Own.VALUE_REQUEST, setting]:
            return f"request: {_name(setting)}"
        case [Own.DUMP, *_]:
            return "dump: all settings"
        case [Own.DUMP_REQUEST]:
            return "dump request: all settings"
        case [Own.SETUP_REQUEST]:
            return "request: the setup"
        case [Own.SELECT, slot]:
            return f"select performance {'IABC'[slot // 32 % 4]}{slot % 32 + 1:02}"
        case [Own.NAME_NEXT | Own.RENAME | Own.ENTRY, bank, *name]:
            return f"name of {_bank(bank)}: '{bytes(name[:BANK_NAME_SIZE]).decode().rstrip(' ')}'"
        case [Own.BANK, bank, *_]:
            return f"dump: {_bank(bank)}"
        case [Own.SIX_OP_BANK, bank, *_]:
            return f"dump: {_bank(bank)}, of 6-operator voices"
        case [Own.ADDITIONS, bank, *_]:
            return f"dump: DX7II additions to {_bank(bank)}"
        case [Own.PROGRAM_BANK, bank]:
            return f"programs 1-32 play {_bank(bank) if bank else 'performances'}"
        case [Own.BANK_REQUEST, bank]:
            return f"dump request: {_bank(bank)}"
        case [Own.REMOVE, bank]:
            return f"remove {_bank(bank)}"
        case [Own.STORE, bank, slot]:
            return f"store the voice in {_bank(bank)}, slot {slot + 1}"
        case [Own.SELECT_VOICE, bank, high, low]:
            return f"select voice {(high << 7 | low) + 1}" + (f" of {_bank(bank)}" if bank else "")
        case [Own.SELECTION_REQUEST]:
            return "request: what is selected"
        case [Own.SELECTION, *_]:
            return "what is selected"
        case [Own.LIST]:
            return "request: the library's banks"
        case [Own.LEARN, controller, *_]:
            return "learn a parameter for " + (
                "the next controller" if controller == ANY_CONTROLLER else f"CC{controller}"
            )
        case [Own.FORGET, controller]:
            return "forget what was learnt" + ("" if controller == ANY_CONTROLLER else f" for CC{controller}")
        case [Own.BINDINGS]:
            return "request: the learnt controllers"
        case [Own.SET_LIST, set_list, *name]:
            return f"dump: set list {set_list}, '{bytes(name[:SET_NAME_SIZE]).decode().rstrip(' ')}'"
        case [Own.REMOVE_SET_LIST, set_list]:
            return f"remove set list {set_list}"
        case [Own.SET_LISTS_REQUEST]:
            return "dump request: all set lists"
        case [Own.PLACE_REQUEST]:
            return "request: the place in the set list"
        case [Own.GO_TO, set_list, position]:
            return f"select entry {position} of set list {set_list}" if set_list else "leave the set list"
        case [Own.PLACE, set_list, position, _]:
            return f"place: entry {position} of set list {set_list}"
        case [Own.SAVE]:
            return "save now"
        case [Own.SAVED, is_stored]:
            return "all is stored" if is_stored else "not all could be stored"
        case [Own.GROUP, begins]:
            return f"{'begin' if begins else 'end'} a change that is undone as one"
        case [Own.HISTORY, _]:
            return "request: what can be undone"
        case [Own.REPLACED, *_]:
            return "a file of the history"
        case [Own.UNDO, *_]:
            return "undo"
        case [Own.PATCH, memory, high, low, *values] if memory < len(PATCHED_MEMORIES):
            return f"change: {len(values)} bytes of the {PATCHED_MEMORIES[memory]}, from {high << 7 | low}"
    return "unknown command"


def _bank(bank: int) -> str:
    return f"library bank {bank}" if bank else "bank I"


def _name(setting: int) -> str:
    return SETTING_FIELDS[setting].name if setting < len(SETTING_FIELDS) else f"setting {setting}"
