"""`python -m kcenter_lifetimes` is the `kcenter` command."""

import sys

from kcenter_lifetimes.cli import main

sys.exit(main())
