"""Lives that go on through the severities, and gather their own discounted costs and QALYs."""

from itertools import pairwise

import numpy as np

from lives import START, Lives, group

STAGES = ("preclinical", "mci", "mild", "moderate", "severe")
UTILITY = dict(zip(STAGES, (1, 0.80, 0.74, 0.58, 0.38), strict=True))
CARER_LOSS = dict(zip(STAGES, (0, 0.03, 0.05, 0.08, 0.10), strict=True))
NORDIC_EUROS = {
    "health": (0.64 * 5200, 0.72 * 5200, 5200, 4500, 4000),
    "social": (0, 0.72 * 10500, 10500, 27200, 48100),
    "informal": (0, 0.72 * 4600, 4600, 5100, 5800),
}


def norm(male, age):
    return 0.9508566 + 0.0212126 * male - 0.0002587 * age - 0.0000332 * age**2


def discount(time):
    return 1.03 ** -(time - START)


class ValuedLives(Lives):
    def _dementia_times(self):
        moderate, severe = (
            shares[self.sex, group(self.entry - self.born)] for shares in self.rates["severity"]
        )
        level = np.where(self.had_dementia, self.random.random(self.size), 1)
        self.mild_years = self.random.exponential(5.5, self.size) * (level >= severe + moderate)
        self.moderate_years = self.random.exponential(8.7, self.size) * (level >= severe)
        dementia = super()._dementia_times()
        self.moderate = {arm: time + self.mild_years for arm, time in dementia.items()}
        return dementia

    def gone(self, arm):
        return np.minimum(np.minimum(self.other_death, self.own_death[arm]), self.end)

    def spells(self, arm):
        """Each stage's first and last moment, for each life."""
        moderate, gone = self.moderate[arm], self.gone(arm)
        times = [self.onsets[arm], self.dementia[arm], moderate, moderate + self.moderate_years]
        edges = np.minimum([self.entry, *times, gone], gone)
        return dict(zip(STAGES, pairwise(edges), strict=True))

    def gathered(self, arm):
        """Discounted, in a Nordic country. A spell is valued in four parts."""

        def worth(who, time):
            return discount(time) * [np.ones(len(who)), norm(self.sex[who], time - self.born[who])]

        lived, quality = {}, 0
        for stage, (first, last) in self.spells(arm).items():
            part = (last - first) / 4
            lived[stage], weighted = sum(
                self.years(first + n * part, first + (n + 1) * part, worth) for n in range(4)
            )
            quality += UTILITY[stage] * weighted
        care = {
            f"cost_{kind}_care": 1.1827 * np.dot(euros, list(lived.values()))
            for kind, euros in NORDIC_EUROS.items()
        }
        carers = -sum(CARER_LOSS[stage] * years for stage, years in lived.items())
        return {"qalys": quality, "carer_qalys": carers, **care}

    def discounted(self, happened, time, amount=1):
        who = np.flatnonzero(happened)
        people = self.weight[who] * np.exp(self.growth(time[who], who))
        return people @ (discount(time[who]) * np.broadcast_to(amount, self.size)[who])
