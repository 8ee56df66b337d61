import sys

from mortgagelab.cli.main import main

sys.exit(main())
