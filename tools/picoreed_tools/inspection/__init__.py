"""What `picoreed inspect` finds in a file, as data and as text. See docs/inspect.md."""

from .layout import as_lines
from .report import Report, inspect_file

__all__ = ["Report", "as_lines", "inspect_file"]
