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


DRUGS = {
    "lecanemab": {"dropout": 0.069, "length": np.inf},
    "donanemab": {"dropout": 0.131, "length": 1.5},
}


class TreatedLives(ValuedLives):
    """Each arm has a twin with a therapy, whose key is (arm, "therapy").

    The drug slows one clock, on which both MCI and mild dementia run out.
    """

    def __init__(self, drug, ratio, *arguments, **options):
        self.drug, self.ratio = DRUGS[drug], ratio
        super().__init__(*arguments, **options)

    def _dementia_times(self):
        dementia, length = super()._dementia_times(), self.drug["length"]
        # Only the tenth who are covered by 2030 change, so all these lives stand for them.
        covered = self.random.uniform(2025, 2030, self.size)
        patience = self.random.exponential(-1 / np.log1p(-self.drug["dropout"]), self.size)
        patience[patience > 1] = np.inf

        years = np.arange(0, 400, 0.02)
        fading = np.clip((years + 0.01 - length - 1.5) / 3, 0, 1)
        clock = np.append(0, np.cumsum(self.ratio + (1 - self.ratio) * fading)[:-1] * 0.02)
        self.start, self.stop = {}, {}
        for arm in (False, True):
            twin = arm, "therapy"
            start = np.max([self.onsets[arm], self.born + 50, covered], axis=0)
            starts = start < np.minimum(self.moderate[arm], self.born + 90)
            start = self.start[twin] = np.where(starts & (start < self.last_start), start, np.inf)
            for times in (dementia, self.moderate):
                left = np.maximum(times[arm] - start, 0)
                taken = np.interp(left, clock, years)
                taken = np.where(taken > patience, left + patience * (1 - self.ratio), taken)
                times[twin] = times[arm] + taken - left
            self.onsets[twin] = self.onsets[arm]
            self.stop[twin] = np.minimum(start + np.minimum(patience, length), self.moderate[twin])
        return dementia

    def effects(self, arm):
        twin = arm, "therapy"
        gone, start = self.gone(twin), self.start[twin]
        with_it, without = self.spells(twin), self.spells(arm)
        effects = {
            "therapy_starts": self.count(start < gone, start),
            "person_years_on_therapy": self.years(start, np.minimum(self.stop[twin], gone)),
        } | {
            f"person_years_{stage}": self.years(*with_it[stage]) - self.years(*without[stage])
            for stage in STAGES[1:]
        }
        return {name: 0.1 * value for name, value in effects.items()}
