"""The artifact: every input as draws, under the keys that IHME's Vivarium model uses."""
