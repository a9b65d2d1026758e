"""The WT11's and the DX7's memories: which dumps carry each one, and how it is cut into records."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from picoreed.dialects.four_op.wt11_format import TX81Z_PMEM_SIZE
from picoreed.memory import performance_format as performance
from picoreed.memory.fields import Field
from picoreed.memory.six_op_format import SIX_FUNCTION_FIELDS, SIX_VOICE_FIELDS
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE, VOICE_FIELDS
from picoreed_tools.sysex import four_op, six_op
from picoreed_tools.sysex.four_op import Block
from picoreed_tools.sysex.framing import device

from .forms import Form, SixOpForm
from .slots import slot_name, slot_number, voice_number
from .syntax import DX7_VOICE

_PROGRAM_FIELDS = [
    Field(f"program{program + 1}_{half}", high, default, byte=0)
    for program in range(performance.PROGRAMS)
    for half, high, default in (("high", 1, 0), ("low", 127, program))
]
_PACKED_PERFORMANCE = Form(performance.PERFORMANCE_FIELDS, performance.PACKED_PERFORMANCE_SIZE)


def dump_name(block: Block) -> str:
    """As a [dump] header has it."""
    return f"DX7_{block.name.upper()}" if block in (six_op.VCED, six_op.VMEM) else block.name


@dataclass(frozen=True, eq=False)
class Memory:
    kind: str  # of its sections
    form: Form
    blocks: tuple[Block, ...]  # in the order of their parts of a record; they are sent last to first
    records: int = 1

    @property
    def title(self) -> str:
        return " ".join(dump_name(block) for block in reversed(self.blocks))

    def span(self, block: Block) -> range:
        """The part of each record that a block carries."""
        sizes = [(each.size or 0) // self.records for each in self.blocks[: self.blocks.index(block) + 1]]
        return range(sum(sizes[:-1]), sum(sizes))

    def data(self, block: Block, records: list[bytes]) -> bytes:
        span = self.span(block)
        return b"".join(record[span.start : span.stop] for record in records)

    def slot(self, number: int) -> str:
        """Empty, unless the memory is a bank."""
        if self.records == 1:
            return ""
        return str(number + 1) if self.kind == DX7_VOICE else slot_name(number)

    def number(self, slot: str) -> int:
        """Raises Mistake."""
        return voice_number(slot) if self.kind == DX7_VOICE else slot_number(slot, range(self.records))


MEMORIES = (
    Memory("voice", Form(VOICE_FIELDS), (four_op.VCED, four_op.ACED, four_op.ACED2)),
    Memory("voice", Form(VOICE_FIELDS, PACKED_VOICE_SIZE), (four_op.VMEM,), BANK_VOICES),
    Memory("performance", Form(performance.PERFORMANCE_FIELDS), (four_op.PCED, four_op.PCED2)),
    Memory("performance", _PACKED_PERFORMANCE, (four_op.PMEM, four_op.PMEM2), performance.BANK_PERFORMANCES),
    Memory("performance", _PACKED_PERFORMANCE, (four_op.PMEM24,), TX81Z_PMEM_SIZE // performance.PMEM_SIZE),
    Memory(DX7_VOICE, SixOpForm([*SIX_VOICE_FIELDS, *SIX_FUNCTION_FIELDS]), (six_op.VCED,)),
    Memory(DX7_VOICE, SixOpForm(SIX_VOICE_FIELDS, PACKED_VOICE_SIZE), (six_op.VMEM,), BANK_VOICES),
    Memory("setup", Form(performance.SETUP_FIELDS), (four_op.SETUP,)),
    Memory("program_table", Form(_PROGRAM_FIELDS), (four_op.PCT,)),
)
MEMORY_OF = {block: memory for memory in MEMORIES for block in memory.blocks}


def fullest(kind: str, is_bank: bool) -> Memory:
    """The memory that a section goes to when no [dump] header says otherwise."""
    memories = [memory for memory in MEMORIES if memory.kind == kind]
    return next((memory for memory in memories if (memory.records > 1) == is_bank), memories[0])


@dataclass
class Dump:
    """Messages that follow one another, and together fill one memory."""

    memory: Memory
    device: int
    messages: dict[Block, bytes] = field(default_factory=dict)  # in the order sent

    def records(self) -> list[bytes]:
        """What no message carries takes its default."""
        form = self.memory.form
        records = [bytearray(form.pack(form.defaults)) for _ in range(self.memory.records)]
        for block, message in self.messages.items():
            span, data = self.memory.span(block), block.data(message)
            for number, record in enumerate(records):
                record[span.start : span.stop] = data[number * len(span) : (number + 1) * len(span)]
        return list(map(bytes, records))

    def goes_on_with(self, block: Block, message: bytes) -> bool:
        blocks = self.memory.blocks
        return device(message) == self.device and block in blocks[: min(map(blocks.index, self.messages))]


def group(messages: Iterable[bytes]) -> Iterator[Dump | bytes]:
    """Gather the dumps that preset text has sections for. Every other message is passed on as it is."""
    dump: Dump | None = None
    for message in messages:
        block = four_op.whole_block(message) or six_op.whole_block(message)
        if dump and not (block and dump.goes_on_with(block, message)):
            yield dump
            dump = None
        if block and block in MEMORY_OF:
            dump = dump or Dump(MEMORY_OF[block], device(message))
            dump.messages[block] = message
        else:
            yield message
    if dump:
        yield dump
