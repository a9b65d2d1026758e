import sys

from picoreed_tools.cli import main

sys.exit(main())
