import sys

from gp_explainer.cli import main

sys.exit(main())
