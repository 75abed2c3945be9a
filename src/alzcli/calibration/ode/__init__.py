"""The ``ode`` method: rates that agree with the data and with each other, by Bayesian fit.

``model``, ``chain`` and ``residuals`` are JAX, and run through ``compiler``. The rest is NumPy.
"""
