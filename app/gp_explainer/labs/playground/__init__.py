"""The reader's own kernel, mean, objective and acquisition."""
