"""Heavy-tailed noise, and an error bar for each point."""
