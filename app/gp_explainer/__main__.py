import sys

from gp_explainer._cli import main

sys.exit(main())
