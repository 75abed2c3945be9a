"""Two engines for people with the disease, which share their inputs and their results."""
