"""The account of our gap from IPECAD, in docs/economics.md, begins at IPECAD's own results."""

import pandas as pd
import pytest

from support import ROOT, shared


def test_the_first_step_is_ipecad_and_the_last_model_is_near_our_engine(monkeypatch):
    published = pd.read_csv(shared("ipecad/summary.csv"), index_col="scenario").icer
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import ipecad

    icers = ipecad.decomposed()
    for label, (name, stage, _) in ipecad.SCENARIOS.items():
        if not stage:
            assert icers[label]["IPECAD"] == pytest.approx(published[name], rel=0.005)
    assert list(icers.iloc[-2]) == pytest.approx(list(icers.iloc[-3]), rel=0.1)
