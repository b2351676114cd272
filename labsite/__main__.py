import sys

from labsite.cli import main

sys.exit(main())
