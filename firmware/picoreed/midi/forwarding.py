"""The settings `thru`, `usb_to_din` and `din_to_usb`."""

from typing import TYPE_CHECKING

from picoreed.memory.settings_format import Setting
from picoreed.midi.merging import Merger, Route
from picoreed.midi.merging_layout import Line, Tap

if TYPE_CHECKING:
    from picoreed.protocols import Hub, Loop

# Setting, input and output. DIN comes before USB, because a DIN sender cannot be made to wait.
_ROUTES = ((Setting.THRU, "DIN", "DIN"), (Setting.USB_TO_DIN, "USB", "DIN"), (Setting.DIN_TO_USB, "DIN", "USB"))


class Forwarding:
    def __init__(self, module: "Hub", loop: "Loop") -> None:
        """Is the loop's `forwarding`, and one of its chores, until every route is off or it is closed."""
        self._loop = loop
        self._module = module
        by_name = {driver.port.name: driver for driver in loop.drivers}
        mergers = {name: Merger(driver) for name, driver in by_name.items()}
        self._mergers = list(mergers.values())
        self._routes = [
            Route(module, setting, by_name[source], mergers[output])
            for setting, source, output in _ROUTES
            if source in by_name and output in by_name
        ]
        for merger in self._mergers:  # last, so that running out of memory before this leaves nothing half done
            merger.open()
        self._chore = self._tick
        loop.chores.append(self._chore)
        loop.forwarding = self
        self.take_up_settings()

    def take_up_settings(self) -> None:
        self._is_changing = False  # whether a route that is off has a message to finish
        for route in self._routes:
            routes = route.merger.routes
            route.tap[Tap.IS_OFF] = not self._module.settings[route.setting]
            if not route.tap[Tap.IS_OFF]:
                if route not in routes:
                    route.open()
                    routes.insert(len(routes) if route.setting == Setting.USB_TO_DIN else 0, route)
            elif route.tap[Tap.DUE]:
                self._is_changing = True
            elif route in routes:
                routes.remove(route)
                route.close()
        for merger in self._mergers:
            last = None
            for route in self._routes:
                if route.source is merger.driver and route in route.merger.routes:
                    route.sibling, last = last, route
            merger.driver.port.forward = last.forward if last else None

    def _tick(self, now: int) -> None:
        if self._is_changing:
            self.take_up_settings()
        is_used = False
        for merger in self._mergers:
            if merger.routes or merger.line[Line.START] < Line.SIZE:
                is_used = True
                merger.tick(now)
        if not is_used:
            self.close()

    def close(self) -> None:
        """Sends what the outputs take at once."""
        self._loop.chores.remove(self._chore)
        self._loop.forwarding = None
        for merger in self._mergers:
            driver = merger.driver
            driver.port.forward = None
            for route in merger.routes:
                route.close()
            merger.routes.clear()
            merger.pump()
            merger.close()
            driver.port.outbox.pump(self._module.now, driver.write)
