"""The checks that a modeller makes after each run, each with a target and a verdict."""
