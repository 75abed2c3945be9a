"""One reader for each outside layout of rates and counts. All give the same records."""
