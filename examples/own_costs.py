"""Compare strategies for Sweden in kronor, with prices and costs of care of your own.

The amounts here are made up. Those that are not given are converted at the exchange rate.
"""

from pathlib import Path

import pandas as pd

import alzcli

IN_KRONOR = {
    "economics": {"currency": "SEK", "exchange_rate": 10.5, "threshold": 750_000},
    "prices": {"blood_test": 900, "csf": 6_000, "pet": 20_000, "course": 150_000},
    "care": {"health": [55_000, 50_000, 45_000], "social": [110_000, 290_000, 510_000]},
}

alzcli.fetch_inputs("Sweden")
alzcli.build_artifact(draws=50)
alzcli.calibrate()
paths = alzcli.compare(strategies=Path(__file__).with_name("strategies.toml"), overrides=IN_KRONOR)

table = pd.read_csv(paths[1])
print(
    table[["strategy", "qalys", "cost", "status", "icer", "break_even_price"]].round().to_string()
)
