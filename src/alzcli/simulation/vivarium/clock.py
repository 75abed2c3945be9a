"""A clock that stops on 1 January and 1 July, and only for the living."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.time import DateTimeClock

_HALF_YEAR = pd.DateOffset(months=6)


class HalfYearClock(DateTimeClock):
    """The step's size stays at 182.5 days, which Vivarium's rate pipelines take for half a year.

    Simulants who were moved to the end are left out of every later event, so that a step's work
    grows with the living and not with everyone who has passed through.
    """

    _clock_time: pd.Timestamp

    def __init__(self) -> None:
        super().__init__()
        self._finished = np.zeros(0, dtype=bool)

    def step_forward(self, index: pd.Index) -> None:
        self._clock_time += _HALF_YEAR

    def step_backward(self) -> None:
        self._clock_time -= _HALF_YEAR

    def get_active_simulants(self, index: pd.Index, time: object) -> pd.Index:
        self._finished = np.pad(self._finished, (0, len(index) - len(self._finished)))
        return index[~self._finished]

    def move_simulants_to_end(self, index: pd.Index) -> None:
        self._finished[index] = True
