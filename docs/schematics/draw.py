"""Draws the schematics of docs/hardware.md as SVG files beside this script. Needs `pip install '.[docs]'`."""

from collections.abc import Callable
from pathlib import Path

import schemdraw
import schemdraw.elements as elm

from picoreed_tools.boards import Board, load_board
from picoreed_tools.header import HEADER, pin_name


def _tag(text: str, side: str) -> elm.Element:
    return elm.Dot(open=True).label(text, side)


def midi_in(sheet: schemdraw.Drawing, board: Board) -> None:
    pins = [
        elm.IcPin(name="K", pin="2", side="left", slot="1/3"),
        elm.IcPin(name="A", pin="1", side="left", slot="3/3"),
        elm.IcPin(name="GND", pin="5", side="right", slot="1/3"),
        elm.IcPin(name="OUT", pin="4", side="right", slot="2/3"),
        elm.IcPin(name="VCC", pin="6", side="right", slot="3/3"),
    ]
    opto = sheet.add(elm.Ic(pins=pins, size=(3, 5), pinspacing=2).label("H11L1", "top"))

    anode = sheet.add(elm.Line().at(opto.A).left(1.2).dot()).end
    sheet += elm.Resistor().left().label("220 Ω")
    sheet += _tag("DIN pin 4", "left")
    cathode = sheet.add(elm.Line().at(opto.K).left(1.2).dot()).end
    sheet += elm.Line().left()
    sheet += _tag("DIN pin 5", "left")
    sheet += elm.Diode().endpoints(cathode, anode).label("1N914")

    supply = sheet.add(elm.Line().at(opto.VCC).right(1.2).dot()).end
    sheet += elm.Vdd().label(pin_name("3V3"))
    output = sheet.add(elm.Line().at(opto.OUT).right(1.2).dot()).end
    sheet += elm.Line().right(1.5)
    sheet += _tag(pin_name(board["midi"]["in"]), "right")
    sheet += elm.Resistor().endpoints(output, supply).label("470 Ω", "bottom")
    ground = sheet.add(elm.Line().at(opto.GND).right(1.2).dot()).end
    sheet += elm.Ground()
    sheet += elm.Line().at(supply).right(4.8)
    sheet += elm.Capacitor().down().toy(ground).label("100 nF", "bottom")
    sheet += elm.Line().to(ground)


def midi_out(sheet: schemdraw.Drawing, board: Board) -> None:
    sheet += elm.Vdd().at((0, 3)).label(pin_name("3V3"))
    sheet += elm.Resistor().right(5.5).label("33 Ω, 0.5 W")
    sheet += _tag("DIN pin 4", "right")
    sheet += _tag(pin_name(board["midi"]["out"]), "left").at((0, 1.5))
    sheet += elm.Resistor().right(5.5).label("10 Ω")
    sheet += _tag("DIN pin 5", "right")
    sheet += elm.Ground().at((0, 0))
    sheet += elm.Line().right(5.5)
    sheet += _tag("DIN pin 2", "right")


def pwm_filter(sheet: schemdraw.Drawing, board: Board) -> None:
    for height, side, contact in ((4.2, "left", "tip"), (0, "right", "ring")):
        sheet += _tag(pin_name(board["audio"][side]), "left").at((0, height))
        for _ in range(2):
            node = sheet.add(elm.Resistor().right().label("1 kΩ").dot()).end
            sheet += elm.Capacitor().down(1.8).label("4.7 nF", "bottom")
            sheet += elm.Ground()
            sheet.here = node
        node = sheet.add(elm.Capacitor2(polar=True).right().label("10 µF").dot()).end
        sheet += elm.Resistor().down(1.8).label("100 kΩ", "bottom")
        sheet += elm.Ground()
        sheet += elm.Line().at(node).right(2)
        sheet += _tag(f"{side.capitalize()}: jack {contact}", "right")


def pcm5102a(sheet: schemdraw.Drawing, board: Board) -> None:
    audio = board["audio"]
    inputs = {
        "GND": "GND (pin 13)",
        "SCK": "GND (pin 13)",
        "BCK": pin_name(audio["bit_clock"]),
        "DIN": pin_name(audio["data"]),
        "LCK": pin_name(audio["word_clock"]),
        "VIN": pin_name("VBUS"),
    }
    straps = {"FMT": "GND", "DEMP": "GND", "FLT": "GND", "XSMT": pin_name("3V3")}
    outputs = {"AGND": "Jack sleeve", "ROUT": "Jack ring", "LOUT": "Jack tip"}
    sides = {"left": inputs, "right": straps | outputs}
    pins = [elm.IcPin(name=name, side=side) for side, nets in sides.items() for name in nets]
    module = sheet.add(elm.Ic(pins=pins, size=(4.5, 6.5)).label("PCM5102A module", "top"))
    for side, nets in sides.items():
        for name, net in nets.items():
            sheet += elm.Line().at(module.absanchors[name]).theta(180 if side == "left" else 0).length(0.8)
            sheet += _tag(net, side)


def _wires(board: Board) -> dict[int | str, str]:
    """What goes to each GP number or supply."""
    audio, display = board["audio"], board["display"] or {}
    wires = {board["midi"]["in"]: "MIDI IN circuit", board["midi"]["out"]: "MIDI OUT circuit", "3V3": "MIDI circuits"}
    names = {"bit_clock": "DAC BCK", "data": "DAC DIN", "word_clock": "DAC LCK"}
    names |= {"left": "Left filter", "right": "Right filter", "sda": "Display SDA", "scl": "Display SCL"}
    wires |= {pin: names[key] for key, pin in (audio | display).items() if key in names}
    wires |= {pin: f"{name.upper().replace('_', ' ')} button" for name, pin in board["buttons"].items()}
    wires |= {"VBUS": "DAC VIN"} if audio["output"] == "i2s" else {}
    return wires | ({"3V3": "MIDI circuits, display VCC"} if display else {})


def header(sheet: schemdraw.Drawing, board: Board) -> None:
    """The Pico from above, with its USB socket at the top."""
    wires, rows, pitch, width = _wires(board), len(HEADER) // 2, 0.62, 5.4
    sheet += elm.Rect(corner1=(0, 0.6), corner2=(width, -rows * pitch), fill="#dcefdc").at((0, 0))
    sheet += elm.Rect(corner1=(2, 1.1), corner2=(width - 2, 0.2), fill="#cccccc").at((0, 0))
    sheet += elm.Label().at((width / 2, 0.55)).label("USB")
    for number, signal in enumerate(HEADER, 1):
        is_left = number <= rows
        place = (0, (1 - number) * pitch) if is_left else (width, (number - len(HEADER)) * pitch)
        name = f"GP{signal}" if isinstance(signal, int) else signal
        pad = elm.Dot(radius=0.14, open=signal != "GND").at(place)
        sheet += pad.label(f"{number}  {name}" if is_left else f"{name}  {number}", "right" if is_left else "left")
        if signal in wires:
            wire = elm.Line().at(place).to((place[0] + (-1 if is_left else 1), place[1])).color("#b02020")
            sheet += wire.label(wires[signal], "left" if is_left else "right")


# By file name: what draws it, and the board whose pins it shows.
SCHEMATICS: dict[str, tuple[Callable[[schemdraw.Drawing, Board], None], str]] = {
    "header-pcm5102a": (header, "pico-pcm5102a"),
    "header-pwm": (header, "pico-pwm"),
    "header-panel": (header, "pico-panel"),
    "midi-in": (midi_in, "pico-pcm5102a"),
    "midi-out": (midi_out, "pico-pcm5102a"),
    "pwm-filter": (pwm_filter, "pico-pwm"),
    "pcm5102a": (pcm5102a, "pico-pcm5102a"),
}


def main() -> None:
    schemdraw.use("svg")
    schemdraw.svgconfig.text = "text"
    schemdraw.config(fontsize=13, bgcolor="white", margin=0.6)  # white, or a dark page would hide the lines
    for name, (draw, board) in SCHEMATICS.items():
        sheet = schemdraw.Drawing(show=False)
        draw(sheet, load_board(board))
        sheet.save(str(Path(__file__).with_name(f"{name}.svg")))


if __name__ == "__main__":
    main()
