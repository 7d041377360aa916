"""`python -m femfatigue`, for where the command is not on the path."""

import sys

from femfatigue.cli import main

sys.exit(main())
