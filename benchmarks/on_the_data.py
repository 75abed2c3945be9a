"""The baseline against its fitted rates: `python benchmarks/on_the_data.py [PLACE ...]`.

By default all the built-in countries, on the generic curve, which takes about ten minutes.
"""

import sys
import tempfile

import pandas as pd

import alzcli
from alzcli import locations

CHECKS = ["dementia over its fitted rate", "people with the disease per person"]


def checks(codes):
    with tempfile.TemporaryDirectory() as folder:
        alzcli.run(codes, scenario="baseline", by="none", workdir=folder)
        return pd.DataFrame(alzcli.validate(workdir=folder))


if __name__ == "__main__":
    found = checks(sys.argv[1:] or list(locations.built_in()))
    for name, target in zip(CHECKS, (1, 0), strict=True):
        own = found[found.name == name]
        furthest = (own.value - target).abs().sort_values(ascending=False).index
        print(own.loc[furthest[:12], ["location", "name", "value", "note"]].to_string(index=False))
    failed = found[~found.passed]
    print(f"{len(failed)} checks failed")
    print(failed[["location", "name", "value", "target", "note"]].to_string(index=False))
