"""Register allocation by graph colouring. What does not fit in r0-r7 goes to a high register, or else to the stack."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count

from picoreed_tools.thumb.ir import (
    FIRST_VIRTUAL,
    HIGH_REGISTERS,
    LOW_REGISTERS,
    Graph,
    Instruction,
    interference,
    without_dead_code,
)

OVERWRITING_OPS = ("mul", "and_", "orr", "eor", "add_constant")  # need a copy first, unless the result is an operand
_REUSE = 8  # instructions for which a value from the stack is kept in a register, if one of them needs it


def allocate(code: list[Instruction], spare: tuple[int, ...]) -> tuple[list[Instruction], int]:
    """The code on real registers, and the stack words that it needs. `spare` is the high registers to be had."""
    code = _coalesce(without_dead_code(code))
    graph = interference(code)
    uses, costs = _usage(code)
    spilled: set[int] = set()
    while True:
        high, slots = _homes(spilled, graph, uses, spare)
        rewritten = _with_spills(code, high, slots)
        colours, failed = _colour(rewritten, costs)
        if not failed:
            return _renamed(rewritten, colours), max(slots.values(), default=-1) + 1
        spilled |= failed


def _registers(step: Instruction) -> tuple[int, ...]:
    return step.operands if step.result is None else (step.result, *step.operands)


def _takes_high_registers(step: Instruction) -> bool:
    is_comparison = step.op.startswith("b") and len(step.operands) == 2
    return step.is_copy or step.op == "add" or is_comparison


def _renamed(code: list[Instruction], names: dict[int, int]) -> list[Instruction]:
    renamed = [
        replace(
            step,
            result=None if step.result is None else names.get(step.result, step.result),
            operands=tuple(names.get(operand, operand) for operand in step.operands),
        )
        for step in code
    ]
    return [step for step in renamed if not (step.is_copy and step.result == step.operands[0])]


def _coalesce(code: list[Instruction]) -> list[Instruction]:
    """Merge the two sides of each `mov` that never hold different values."""
    graph = interference(code)
    merged: dict[int, int] = {}

    def root(register: int) -> int:
        while register in merged:
            register = merged[register]
        return register

    for step in code:
        if step.op == "mov":
            kept, dropped = map(root, _registers(step))
            if kept != dropped and min(kept, dropped) >= FIRST_VIRTUAL and dropped not in graph[kept]:
                merged[dropped] = kept
                graph[kept] |= graph[dropped]
                for neighbour in graph[dropped]:
                    graph[neighbour].add(kept)
    return _renamed(code, {register: root(register) for register in merged})


def _usage(code: list[Instruction]) -> tuple[dict[int, float], dict[int, float]]:
    """How much each register is used, and about how many cycles it would cost to keep it out of r0-r7."""
    uses: dict[int, float] = defaultdict(float)
    costs: dict[int, float] = defaultdict(float)
    for step in code:
        for register in _registers(step):
            uses[register] += step.weight
            costs[register] += step.weight * (0.1 if _takes_high_registers(step) else 1)
    return uses, dict(costs)


def _homes(
    spilled: set[int], graph: Graph, uses: dict[int, float], spare: tuple[int, ...]
) -> tuple[dict[int, int], dict[int, int]]:
    """High registers for the busiest, and stack slots for the rest."""
    high: dict[int, int] = {}
    slots: dict[int, int] = {}
    for register in sorted(spilled, key=lambda register: (-uses[register], register)):
        taken = {high.get(neighbour, neighbour) for neighbour in graph[register]}
        if free := [home for home in spare if home not in taken]:
            high[register] = free[0]
        else:
            taken = {slots[neighbour] for neighbour in graph[register] if neighbour in slots}
            slots[register] = next(slot for slot in count() if slot not in taken)
    return high, slots


def _with_spills(code: list[Instruction], high: dict[int, int], slots: dict[int, int]) -> list[Instruction]:
    fresh = count(max((register for step in code for register in _registers(step)), default=0) + FIRST_VIRTUAL)
    rewritten = []
    at_hand: dict[int, int] = {}  # the register last read from the stack, and the stand-in that still has its value
    for index, step in enumerate(code):
        if step.op in ("label", "call") or not any(
            at_hand.keys() & later.operands for later in code[index : index + _REUSE]
        ):
            at_hand = {}
        stand_ins = {}
        for register in _registers(step):
            if register in high and _takes_high_registers(step):
                stand_ins[register] = high[register]
            elif register in high or register in slots:
                stand_ins[register] = at_hand.get(register) or next(fresh)
        note = Instruction("mov", weight=step.weight, line=step.line)
        loaded = set(at_hand)
        for register in dict.fromkeys(step.operands):
            if register in slots and register not in loaded:
                rewritten.append(replace(note, op="reload", result=stand_ins[register], number=slots[register]))
                at_hand = at_hand or {register: stand_ins[register]}
            elif register in high and stand_ins[register] != high[register]:
                rewritten.append(replace(note, result=stand_ins[register], operands=(high[register],)))
        rewritten += _renamed([step], stand_ins)
        if step.result in slots:
            rewritten.append(replace(note, op="spill", operands=(stand_ins[step.result],), number=slots[step.result]))
            at_hand = {step.result: stand_ins[step.result]}
        elif step.result in high and stand_ins[step.result] != high[step.result]:
            rewritten.append(replace(note, result=high[step.result], operands=(stand_ins[step.result],)))
    return rewritten


def _wishes(code: list[Instruction]) -> dict[int, Counter[int]]:
    """For each register, those with which sharing a colour would save a copy, and how often."""
    wishes: dict[int, Counter[int]] = defaultdict(Counter)
    for step in code:
        adds_high = step.op == "add" and any(register in HIGH_REGISTERS for register in step.operands)
        if step.result is not None and (step.is_copy or adds_high or step.op in OVERWRITING_OPS):
            for operand in step.operands:
                wishes[step.result][operand] += round(step.weight * 16)
                wishes[operand][step.result] += round(step.weight * 16)
    return wishes


def _colour(code: list[Instruction], costs: dict[int, float]) -> tuple[dict[int, int], set[int]]:
    """Colours, and the registers to spill if there were too few. Registers with no cost cannot be spilled."""
    graph = interference(code)
    wishes = _wishes(code)
    pending = {register for step in code for register in _registers(step) if register >= FIRST_VIRTUAL}
    degrees = {register: len(graph[register] - set(HIGH_REGISTERS)) for register in pending}

    def spill_price(register: int) -> tuple[float, int]:
        return costs.get(register, float("inf")) / len(graph[register]), register

    order: list[int] = []
    while pending:
        easy = sorted(register for register in pending if degrees[register] < len(LOW_REGISTERS))
        for register in easy or [min(pending, key=spill_price)]:
            pending.remove(register)
            order.append(register)
            for neighbour in graph[register] & pending:
                degrees[neighbour] -= 1

    colours = {register: register for register in LOW_REGISTERS}
    failed = set()

    def free_colours(register: int) -> list[int]:
        taken = {colours.get(neighbour) for neighbour in graph[register]}
        return [colour for colour in reversed(LOW_REGISTERS) if colour not in taken]

    def best(register: int, free: list[int]) -> int:
        return max(
            free, key=lambda colour: sum(n for other, n in wishes[register].items() if colours.get(other) == colour)
        )

    for register in reversed(order):
        if free := free_colours(register):
            colours[register] = best(register, free)
        elif register in costs:
            failed.add(register)
        else:
            failed.add(min((other for other in graph[register] if other >= FIRST_VIRTUAL), key=spill_price))
    if not failed:
        for register in order + order[::-1]:  # now that every partner has a colour, more wishes can be met
            colours[register] = best(register, [colours[register], *free_colours(register)])
    return colours, failed
