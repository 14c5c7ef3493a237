import sys

from actidote.cli.main import main

sys.exit(main())
