"""Where the firmware, boards and presets are, in a checkout and when installed."""

from pathlib import Path

import picoreed

PACKAGE = Path(picoreed.__file__).parent
_INSTALLED_DATA = Path(__file__).parent / "data"
_ROOT = _INSTALLED_DATA if _INSTALLED_DATA.is_dir() else Path(__file__).parents[2]

BOARDS = _ROOT / "boards"
MAIN = _ROOT / "firmware" / "main.py"
SCRIPTS = (_ROOT / "firmware" / "boot.py", MAIN)  # that MicroPython runs at power-up
PRESETS = _ROOT / "firmware" / "presets"
