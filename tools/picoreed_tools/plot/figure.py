"""Drawing a voice's algorithm, envelopes and spectrum."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from picoreed.dsp.chip import ALGORITHMS
from picoreed.memory.voice_format import NAME_LENGTH, Patch
from picoreed_tools.errors import printable
from picoreed_tools.plot.survey import FLOOR_DB, HELD_SECONDS, KEY, NOTE_SECONDS, OPERATORS, VELOCITY, Survey, field
from picoreed_tools.presets.frequency import Tuning

_COLOURS = {1: "#0072b2", 2: "#d55e00", 3: "#009e73", 4: "#a8508a"}
_HALF_WIDTH, _HALF_HEIGHT = 0.42, 0.3  # of an operator's box; rows and columns are 1 apart
_OUTPUT_ROW = -0.6


def title(patch: bytes, number: int) -> str:
    name = patch[Patch.NAME0 : Patch.NAME0 + NAME_LENGTH].decode("ascii", errors="replace").rstrip(" ")
    return printable(f'Voice {number} "{name}"')


def draw(patch: bytes, number: int, survey: Survey) -> Figure:
    figure = Figure(figsize=(12, 8), dpi=110, layout="constrained")
    figure.suptitle(title(patch, number), fontsize=16, parse_math=False, usetex=False)
    axes = figure.subplot_mosaic("A12\nA34\nSSS", width_ratios=(1.1, 1, 1), height_ratios=(1, 1, 1.3))
    _draw_algorithm(axes["A"], patch)
    for operator in OPERATORS:
        _draw_envelope(axes[str(operator)], operator, survey, is_silent=not field(patch, operator, "level"))
    _draw_spectrum(axes["S"], survey)
    return figure


def _arrange(modulators: dict[int, tuple[int, ...]]) -> dict[int, tuple[float, int]]:
    """Each operator's column and row. Carriers are on row 0, and a modulator is above what it modulates."""
    targets = {op: [target for target in OPERATORS if op in modulators.get(target, ())] for op in OPERATORS}
    places: dict[int, tuple[float, int]] = {}
    carriers = 0
    for operator in OPERATORS:  # an operator only ever modulates lower-numbered ones
        if below := targets[operator]:
            column = sum(places[target][0] for target in below) / len(below)
            places[operator] = (column + sorted(modulators[below[0]]).index(operator), places[below[0]][1] + 1)
        else:
            places[operator] = (carriers, 0)
            carriers += 1
    return places


def _draw_algorithm(axes: Axes, patch: bytes) -> None:
    modulators = ALGORITHMS[patch[Patch.ALGORITHM]]
    places = _arrange(modulators)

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
    if feedback := patch[Patch.FEEDBACK]:
        x, y = places[4]
        right, top = x + _HALF_WIDTH + 0.12, y + _HALF_HEIGHT + 0.2
        axes.plot([x + _HALF_WIDTH, right, right, x], [y, y, top, top], color="k", linewidth=1)
        arrow((x, top), (x, y + _HALF_HEIGHT))
        axes.text(x, top + 0.03, f"feedback {feedback}", ha="center", va="bottom", fontsize=9)

    middle = max(x for x, _ in places.values()) / 2
    axes.set(xlim=(middle - 2.1, middle + 2.1), ylim=(-0.9, 3.8), title=f"Algorithm {patch[Patch.ALGORITHM] + 1}")
    axes.set_axis_off()


def _label(patch: bytes, operator: int) -> str:
    tuning = Tuning(*(field(patch, operator, name) for name in Tuning._fields))
    frequency = f"{tuning.value} Hz" if tuning.fixed else f"ratio {tuning.value:.2f}"
    return f"OP{operator} W{field(patch, operator, 'wave') + 1}\n{frequency}\nlevel {field(patch, operator, 'level')}"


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
