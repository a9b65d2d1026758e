"""Endurance tests run briefly, unless PICOREED_LONG=1 asks for their long forms."""

import os

LONG = os.environ.get("PICOREED_LONG") == "1"
