"""What fraction of the preclinical is tested at each boundary.

Testing does not depend on progression or death, so the fraction depends only on when a person
first became eligible, and on whether they were then part-way through a retest interval. After a
first test, further ones are a renewal process that ends with a positive result.
"""

from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.programme import Testing
from alzcli.demography import Array
from alzcli.simulation import schedules


@dataclass(frozen=True)
class Renewal:
    """Expected tests at a later boundary, as (first boundary, later boundary)."""

    due_at_once: Array
    part_way: Array

    @classmethod
    def of(cls, testing: Testing, times: Array) -> "Renewal":
        steps = len(times)
        retest = schedules.retest_chances(testing) * (1 - testing.true_positive_share)
        tests = np.zeros(steps + len(retest))
        tests[0] = 1.0
        for step in range(steps):
            tests[step + 1 : step + len(retest)] += tests[step] * retest[1:]
        after_wait = np.convolve(tests, schedules.wait_chances(testing))
        lag = np.arange(steps) - np.arange(steps)[:, np.newaxis]
        return cls(
            *(
                np.where((lag >= 0) & testing.is_open(times), each[np.abs(lag)], 0.0)
                for each in (tests, after_wait)
            )
        )

    def fractions(self, coverage: Array) -> tuple[Array, Array]:
        """(first eligible boundary, boundary): for those due at once, and those part-way.

        Either kind is joined by those whom rising coverage reaches later, who are due at once.
        """
        earlier = np.append(0.0, coverage[:-1])[:, np.newaxis]
        newly_reached = (coverage[:, np.newaxis] - earlier) * self.due_at_once
        from_then_on = np.cumsum(newly_reached[::-1], axis=0)[::-1]
        return earlier * self.due_at_once + from_then_on, earlier * self.part_way + from_then_on
