"""Three ways to get every stage of the disease from data on dementia alone."""
