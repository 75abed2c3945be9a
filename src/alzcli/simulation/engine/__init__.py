"""A forward state-transition model of the whole population, in expected numbers.

Each birth cohort is followed in half-year steps with no background deaths, and a weight ties it to
the population's forecast. docs/model.md has the equations, and docs/code.md the design.
"""
