"""A campaign as one small page of HTML, for a plan or for an `Optimizer`."""
