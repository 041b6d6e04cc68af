"""Labels and counts, through a latent function."""
