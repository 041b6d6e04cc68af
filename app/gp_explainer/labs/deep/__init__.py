"""A deep kernel, beside an RBF kernel and an ensemble of networks."""
