"""Run units of work here, on local cores or on Dask, and keep each finished one."""
