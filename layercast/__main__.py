"""`python -m layercast` is the same as `layercast`."""

import sys

from layercast.cli import main

sys.exit(main())
