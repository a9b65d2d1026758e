"""Read preset text as SysEx messages."""

import re
from pathlib import Path

from picoreed_tools.inputs import scala
from picoreed_tools.inputs.text import as_typed, decode
from picoreed_tools.sysex import framing
from picoreed_tools.sysex.four_op import Block
from picoreed_tools.sysex.names import frame

from .draft import Draft
from .keys import DATA_MAX
from .memories import MEMORIES, MEMORY_OF, Memory, dump_name, fullest
from .set_lists import SET_LIST, read_set_list
from .syntax import MAX_MEBIBYTES, Mistake, Section, brief, read_sections, read_text, suggestion

AUTOMATIC_CHECKSUM = "sum"

_BLOCKS = {dump_name(block): block for block in MEMORY_OF}
_KINDS = ("dump", "message", SET_LIST, *dict.fromkeys(memory.kind for memory in MEMORIES))
_BUILT_IN_KINDS = ("program", "panel", "variation", "layer", "split", "drum", "kit")
_KNOWN_HEADER = re.compile(
    rf"^[^\S\n]*+\[ *+(?:{'|'.join(_KINDS + _BUILT_IN_KINDS)})\b(?![^]\r\n\"]*+\][ \t]*+[^\s#])",
    re.IGNORECASE | re.MULTILINE,
)
_ANY_HEADER_OR_KEY = re.compile(r"^[ \t]*+(?:\[[a-z]|\w++ *+=)", re.IGNORECASE | re.MULTILINE)
_SAMPLE = 65536  # bytes in which a header is looked for
_HEX_BYTE = re.compile(r"[0-9a-fA-F]{2}")


def is_preset_text(path: Path) -> bool:
    """False for a file that cannot be read, whose reader will say why."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            text = as_typed(decode(file.read(_SAMPLE)) or "")
    except OSError:
        return False
    if text.startswith("{\\rtf"):
        return False
    if _KNOWN_HEADER.search(text):
        return True
    has_keys = "f0" not in text.lower() and _ANY_HEADER_OR_KEY.search(text)
    return bool(has_keys) and not scala.is_meant(text, path.suffix)  # a scale may be described as "A=440"


def read_messages(path: Path) -> list[bytes]:
    """The messages that a file of preset text describes. Raises UserError."""
    return parse_messages(read_text(path), str(path))


def read_with_patches(path: Path) -> tuple[list[bytes], dict[int, list[bytes]]]:
    """As `read_messages`; and by a dump's offset, what to send a module so that only what is named changes."""
    messages, patches, offset = [], {}, 0
    for item in _parse(read_text(path), str(path)):
        whole = [item] if isinstance(item, bytes) else list(item.messages())
        parts = {} if isinstance(item, bytes) else item.patches()
        for index, message in enumerate(whole):
            if index in parts:
                patches[offset] = parts[index]
            messages.append(message)
            offset += len(message)
    return messages, patches


def parse_messages(text: str, source: str) -> list[bytes]:
    items = _parse(text, source)
    return [message for item in items for message in ([item] if isinstance(item, bytes) else item.messages())]


def _parse(text: str, source: str) -> list[Draft | bytes]:
    items: list[Draft | bytes] = []
    drafts: dict[tuple[str, bool], Draft] = {}  # those that can take more sections, by kind and whether a bank
    size = 0
    for section in read_sections(text, source):
        try:
            if section.kind in ("message", SET_LIST):
                items.append(read_set_list(section) if section.kind == SET_LIST else _message(section))
                continue
            memory, blocks = _destination(section)
            is_bank = memory.records > 1
            place = memory.kind, is_bank
            if section.kind == "dump" or place not in drafts:
                drafts[place] = Draft(memory, blocks, section)
                items.append(drafts[place])
                size += sum(block.size or 0 for block in blocks)
            if size > MAX_MEBIBYTES * 2**20:
                raise Mistake(f"the dumps pass the limit of {MAX_MEBIBYTES} MiB here; split the file")
            if section.kind != "dump":
                (drafts[place] if is_bank else drafts.pop(place)).add(section)
        except Mistake as mistake:
            raise section.error(mistake) from None
    return items


def _destination(section: Section) -> tuple[Memory, list[Block]]:
    """The memory that a section is for, and the dumps that carry it."""
    if section.kind == "dump":
        blocks = [_BLOCKS[name] for name in section.place.upper().split() if name in _BLOCKS]
        if len(set(blocks)) != len(section.place.split()) or len({MEMORY_OF[block] for block in blocks}) != 1:
            raise Mistake(
                f"after 'dump', name all or part of one of these: {', '.join(memory.title for memory in MEMORIES)}"
            )
        return MEMORY_OF[blocks[0]], blocks
    if section.kind in _KINDS:
        memory = fullest(section.kind, is_bank=bool(section.place))
        if section.place and memory.records == 1:
            raise Mistake(f"this section has no slot; write [{section.kind}]")
        return memory, list(reversed(memory.blocks))
    if section.kind in _BUILT_IN_KINDS:
        raise Mistake(f'no dump carries a {section.kind} section; make it a voice, such as [voice I01 "Name"]')
    advice = suggestion(section.kind, _KINDS, f"use {', '.join(_KINDS)}")
    raise Mistake(f"there is no section '{brief(section.kind)}'; {advice}")


def _message(section: Section) -> bytes:
    words = [(word, line) for _, text, line in section.take("hex") for word in text.upper().split()]
    if section.entries:
        raise section.error("a message has only lines such as hex = F0 7E 7F 09 01 F7", section.entries[0][2])
    if len(words) < 2 or (words[0][0], words[-1][0]) != ("F0", "F7"):
        raise Mistake("write one message from F0 to F7, as in hex = F0 7E 7F 09 01 F7")
    checksum, checksum_line = words[framing.CHECKSUM]
    is_automatic = checksum.lower() == AUTOMATIC_CHECKSUM
    if is_automatic:
        words[framing.CHECKSUM] = "00", checksum_line
    for word, line in words[1:-1]:
        if not _HEX_BYTE.fullmatch(word) or int(word, 16) > DATA_MAX:
            raise section.error(f"'{brief(word)}' cannot be inside a message; use 00 to 7F", line)
    message = bytes.fromhex("".join(word for word, _ in words))
    if not is_automatic:
        return message
    if not (rule := frame(message)):
        raise section.error("the checksum rule of this message is not known; write the byte itself", checksum_line)
    return framing.with_checksum(message, framing.checksum(message[rule.summed_from : framing.CHECKSUM]))
