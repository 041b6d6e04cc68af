"""These tests are collected only under `python3 build.py test --all-browsers`."""

import os

collect_ignore_glob = [] if os.environ.get("GP_EXPLAINER_ALL_BROWSERS") else ["*.py"]
