"""The ``ode`` method: rates that agree with the data and with each other, by Bayesian fit.

The models (``two_phase``, ``constant``, ``shared``), ``chain`` and ``residuals`` are JAX, and run
through ``compiler``. The rest is NumPy.
"""
