"""Print the milliseconds that `alz patient` takes for a draw of both arms, valuation included."""

import time

import alzcli

DRAWS = 10_000

alzcli.patient(draws=1)
started = time.perf_counter()
alzcli.patient(draws=DRAWS)
print(1000 * (time.perf_counter() - started) / DRAWS)
