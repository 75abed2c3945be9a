"""Files of results: how they are stored, summed in one pass, and known to belong together."""
