"""gp_core beside the libraries people use. See docs/performance.md."""
