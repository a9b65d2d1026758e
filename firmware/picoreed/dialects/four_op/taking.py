"""Taking one of the WT11's dumps."""

from typing import TYPE_CHECKING

from picoreed.dialects.four_op.dumps import data_of
from picoreed.dialects.four_op.wt11_format import (
    ACED,
    ACED2,
    DUMPS,
    INIT_PMEM2,
    PCED,
    PCED2,
    PMEM,
    PMEM2,
    SETUP,
    TX81Z_PMEM_SIZE,
    VCED,
    VMEM,
    Dump,
)
from picoreed.dialects.framing import check_device, check_unprotected, checked_body
from picoreed.faults import Refused
from picoreed.memory.library import Library, pieces_of
from picoreed.memory.performance_format import BANK_PERFORMANCES, INIT_PERFORMANCE, PCED_SIZE, PMEM_BANK_SIZE
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.voice_format import ACED2_START, ACED_START, INIT_VOICE

if TYPE_CHECKING:
    from picoreed.module import Module


def take_dump(module: "Module", message: memoryview, number: int, leading: tuple[int, ...]) -> tuple[int, ...]:
    """`leading` are the dumps that have just come, and that this may complete. Returns the same for the next."""
    title = DUMPS[number][Dump.TITLE]
    check_device(module.wt11, message, title)
    data = checked_body(message, title)[len(DUMPS[number][Dump.NAME]) :]
    if number == ACED and len(data) == PCED_SIZE:  # one editor writes its performances under this name
        number = PCED
    if len(data) != DUMPS[number][Dump.SIZE] and not (number == PMEM and len(data) == TX81Z_PMEM_SIZE):
        raise Refused(f"wrong length: {title} has {len(data)} data bytes, should have {DUMPS[number][Dump.SIZE]}")
    if number >= VMEM and number != SETUP:  # SETUP holds the protect switch itself
        check_unprotected(module.wt11, title)

    if number <= ACED2:
        _take_voice(module, number, data, leading)
    elif number <= PCED2:
        _take_performance(module, number, data, leading)
    else:
        _take_memory(module, number, data, leading)
    if number == ACED and leading == (ACED2,):
        return ACED2, ACED
    return (number,) if number in (ACED2, ACED, PCED2, PMEM2) else ()


def shelve_block(module: "Module", block: int) -> None:
    """Bank I has a quarter of a V50's voices, which the next would replace."""
    Library(module.store).add(f"V50 block {block:<6}".encode(), pieces_of(memoryview(module.wt11.voices)))


def _take_voice(module: "Module", number: int, data: memoryview, leading: tuple[int, ...]) -> None:
    module.wt11.begin_voice_edit(is_dump=True)
    data_of(module.wt11, number)[:] = data
    if number == VCED:
        module.wt11.muted_operators = 0
        if ACED not in leading:
            module.wt11.voice[ACED_START:ACED2_START] = INIT_VOICE[ACED_START:ACED2_START]
    if number != ACED2 and not (leading == (ACED2,) or (number == VCED and ACED2 in leading)):
        module.wt11.voice[ACED2_START:] = INIT_VOICE[ACED2_START:]
    module.set_mode(WT11_MODE)
    module.refresh()


def _take_performance(module: "Module", number: int, data: memoryview, leading: tuple[int, ...]) -> None:
    data_of(module.wt11, number)[:] = data
    if number == PCED and PCED2 not in leading:
        module.wt11.performance[PCED_SIZE:] = INIT_PERFORMANCE[PCED_SIZE:]
    module.wt11.performance_changed(True)
    module.set_mode(WT11_MODE)
    module.refresh()


def _take_memory(module: "Module", number: int, data: memoryview, leading: tuple[int, ...]) -> None:
    is_continued = number == SETUP or (number == PMEM and PMEM2 in leading)  # a TX81Z's dump has part of the setup
    module.store.replacing(DUMPS[number][Dump.MEMORY], is_continued)
    data_of(module.wt11, number)[: len(data)] = data
    if number == PMEM and PMEM2 not in leading:
        module.wt11.performances[PMEM_BANK_SIZE:] = INIT_PMEM2 * BANK_PERFORMANCES
    if number != SETUP:
        module.set_program_bank(0)  # or the programs would not reach it
    module.wt11.changed(DUMPS[number][Dump.MEMORY])
    module.refresh()
