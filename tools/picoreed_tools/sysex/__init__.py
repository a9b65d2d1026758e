"""Frame, name, check and mend whole SysEx messages, F0 to F7. See docs/inspect.md."""

from .faults import Fault, find_faults, repair
from .names import Description, describe

__all__ = ["Description", "Fault", "describe", "find_faults", "repair"]
