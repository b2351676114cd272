#!/usr/bin/env python
"""Django's management commands, on the same site that `labsite serve` runs."""

import sys

from labsite.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
