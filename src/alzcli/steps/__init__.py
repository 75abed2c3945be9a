"""Each command as a function: find the files, call the model, write the result."""
