"""`python -m yamada` is the `yamada` command."""

import sys

from yamada.cli import main

sys.exit(main())
