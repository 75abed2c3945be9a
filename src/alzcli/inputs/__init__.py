"""Users' files and the built-in data, turned into one set of inputs for a country."""
