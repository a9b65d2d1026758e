"""Drawing a voice's algorithm, envelopes and spectrum."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from picoreed.dsp.chip import ALGORITHMS
from picoreed.memory.voice_format import NAME_LENGTH
from picoreed.voices.six_op.dx7 import SIX_ALGORITHMS
from picoreed_tools.errors import printable
from picoreed_tools.plot.survey import (
    FLOOR_DB,
    HELD_SECONDS,
    KEY,
    NOTE_SECONDS,
    VELOCITY,
    Survey,
    field,
    is_six_op,
    offsets,
    operators,
)
from picoreed_tools.presets.frequency import TUNINGS

_COLOURS = {1: "#0072b2", 2: "#d55e00", 3: "#009e73", 4: "#a8508a", 5: "#8a6d00", 6: "#555555"}
_HALF_WIDTH, _HALF_HEIGHT = 0.42, 0.3  # of an operator's box; rows and columns are 1 apart
_OUTPUT_ROW = -0.6


def title(patch: bytes, number: int) -> str:
    name = patch[offsets(patch).NAME0 :][:NAME_LENGTH].decode("ascii", errors="replace").rstrip(" ")
    return printable(f'Voice {number} "{name}"')


def draw(patch: bytes, number: int, survey: Survey) -> Figure:
    figure = Figure(figsize=(16 if is_six_op(patch) else 12, 8), dpi=110, layout="constrained")
    figure.suptitle(title(patch, number), fontsize=16, parse_math=False, usetex=False)
    mosaic, widths = ("A123;A456;SSSS", (1.9, 1, 1, 1)) if is_six_op(patch) else ("A12;A34;SSS", (1.1, 1, 1))
    axes = figure.subplot_mosaic(mosaic, width_ratios=widths, height_ratios=(1, 1, 1.3))
    _draw_algorithm(axes["A"], patch)
    for operator in operators(patch):
        _draw_envelope(axes[str(operator)], operator, survey, is_silent=not field(patch, operator, "level"))
    _draw_spectrum(axes["S"], survey)
    return figure


def _arrange(modulators: dict[int, tuple[int, ...]], every: range) -> dict[int, tuple[float, int]]:
    """Each operator's column and row. Carriers are on row 0, and a modulator is above what it modulates."""
    targets = {op: [target for target in every if op in modulators.get(target, ())] for op in every}
    places: dict[int, tuple[float, int]] = {}

    def stack(operator: int, column: int, row: int) -> int:
        """Returns the next free column."""
        places[operator], free = (column, row), column
        for source in sorted(modulators.get(operator, ())):
            if source not in places:
                free = stack(source, free, row + 1)
        return max(free, column + 1)

    column = 0
    for operator in every:
        if not targets[operator]:
            column = stack(operator, column, 0)
    for operator, below in targets.items():
        if len(below) > 1:
            places[operator] = sum(places[target][0] for target in below) / len(below), places[operator][1]
    return places


def _draw_algorithm(axes: Axes, patch: bytes) -> None:
    algorithm = patch[offsets(patch).ALGORITHM]
    modulators, loop = SIX_ALGORITHMS[algorithm] if is_six_op(patch) else (ALGORITHMS[algorithm], (4,))
    places = _arrange(modulators, operators(patch))

    def arrow(start: tuple[float, float], end: tuple[float, float]) -> None:
        axes.add_patch(
            FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=12, shrinkA=0, shrinkB=0, color="k")
        )

    for operator, (x, y) in places.items():
        corner = (x - _HALF_WIDTH, y - _HALF_HEIGHT)
        axes.add_patch(Rectangle(corner, 2 * _HALF_WIDTH, 2 * _HALF_HEIGHT, color=_COLOURS[operator]))
        axes.text(x, y, _label(patch, operator), ha="center", va="center", color="white", fontsize=8)
        for source in modulators.get(operator, ()):
            arrow((places[source][0], places[source][1] - _HALF_HEIGHT), (x, y + _HALF_HEIGHT))
        if y == 0:
            arrow((x, -_HALF_HEIGHT), (x, _OUTPUT_ROW))
    last_carrier = max(x for x, y in places.values() if y == 0)
    axes.plot([-_HALF_WIDTH, last_carrier + _HALF_WIDTH], [_OUTPUT_ROW] * 2, color="k")
    axes.text(last_carrier / 2, _OUTPUT_ROW - 0.05, "output", ha="center", va="top", fontsize=9)
    if feedback := patch[offsets(patch).FEEDBACK]:
        (x, y), source_row = places[loop[0]], places[loop[-1]][1]
        right, top = x + _HALF_WIDTH + 0.08, y + _HALF_HEIGHT + 0.2
        axes.plot([x + _HALF_WIDTH, right, right, x], [source_row, source_row, top, top], color="k", linewidth=1)
        arrow((x, top), (x, y + _HALF_HEIGHT))
        axes.text(x, top + 0.03, f"feedback {feedback}", ha="center", va="bottom", fontsize=9)

    middle, reach = max(x for x, _ in places.values()) / 2, len(places) / 2 + 0.1
    axes.set(xlim=(middle - reach, middle + reach), ylim=(-0.9, 3.8), title=f"Algorithm {algorithm + 1}")
    axes.set_axis_off()


def _label(patch: bytes, operator: int) -> str:
    kind = TUNINGS[len(operators(patch))]
    tuning = kind(*(field(patch, operator, name) for name in kind._fields))
    wave = "" if is_six_op(patch) else f" W{field(patch, operator, 'wave') + 1}"
    frequency = f"{tuning.value:g} Hz" if tuning.fixed else f"ratio {tuning.value:.2f}"
    return f"OP{operator}{wave}\n{frequency}\nlevel {field(patch, operator, 'level')}"


def _draw_envelope(axes: Axes, operator: int, survey: Survey, is_silent: bool) -> None:
    axes.axvspan(0, HELD_SECONDS, color="0.93")
    axes.text(HELD_SECONDS, FLOOR_DB + 1, "key up ", ha="right", va="bottom", color="0.4", fontsize=9)
    axes.plot([0, *survey.seconds], [FLOOR_DB, *survey.envelopes[operator]], color=_COLOURS[operator])
    axes.set(xlim=(-0.05, NOTE_SECONDS), ylim=(FLOOR_DB, 3), xlabel="seconds", ylabel="dB")
    axes.set_title(f"OP{operator} envelope" + " (level 0, so unheard)" * is_silent)


def _draw_spectrum(axes: Axes, survey: Survey) -> None:
    axes.plot(survey.hertz[1:], survey.spectrum[1:], color="0.15", linewidth=0.8)
    axes.set(xscale="log", xlim=(30, 20_000), ylim=(-100, 0), xlabel="Hz", ylabel="dB from full scale")
    ticks = (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.set_title(f"Spectrum of key {KEY} at velocity {VELOCITY}, at its loudest ({survey.spectrum_start:.2f} s in)")
    axes.grid(color="0.9")
