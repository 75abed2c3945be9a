"""The ``ode`` method: rates that agree with the data and with each other, by Bayesian fit.

``targets`` and ``posterior`` use NumPy alone; the other modules import JAX.
"""
