"""Individual lives in continuous time, to judge the engines by. It uses nothing of alzcli.

Every number of the model is written out again here, from its description.
"""

import copy
import itertools
import math

import numpy as np

START, SHAPE = 2025, 1.22

STUDIES = {
    "study-2025": {
        "youngest": 60,
        "coverage": ([2030, 2035, 2040, 2045], [0.1, 0.2, 0.4, 0.6]),
        "sensitivity": 0.9,
        "retests": [3.0],
        "uptake": ([2030, 2035], [0.4, 0.7]),
        "finished": (5, 9, 0),
        "stopped": [(0.5, 2.5, 0)],
    },
    "study-2026": {
        "youngest": 65,
        "coverage": ([2027, 2030.5, 2045, 2055], [0, 0.1, 0.5, 0.6]),
        "sensitivity": 0.5,
        "retests": [3.0, 3.5, 4.0, 4.5, 5.0],
        "uptake": ([2027, 2035.5, 2100], [0, 0.3, 0.8]),
        "finished": (6, 11, 9),
        "stopped": [(round(12 * k / 9) / 2, round(22 * k / 9) / 2, k) for k in range(1, 9)],
    },
}


def group(age):
    return np.minimum((age - 30) // 5, 13).astype(int)


class AlongCohorts:
    """The integral since the start of a rate(sex, age, time), for each person, on a fine grid."""

    def __init__(self, rate, sex, born, step=0.125):
        self.step, self.sex = step, sex
        self.row = np.round((born - 1920) / step).astype(int)
        self.times = np.arange(START, 2101 + 2 * step, step)
        middles = self.times[:-1] + step / 2
        ages = middles - np.arange(1920, 2073, step)[:, None]
        self.integrate(np.array([rate(each, ages, middles) for each in (0, 1)]))

    def integrate(self, rates):
        self.table = np.pad(np.cumsum(rates * self.step, axis=-1), [(0, 0), (0, 0), (1, 0)])

    def __call__(self, time, who=slice(None)):
        place = (np.clip(time, START, 2101) - START) / self.step
        at = self.sex[who], self.row[who], place.astype(int)
        before = self.table[at]
        return before + (place % 1) * (self.table[(*at[:2], at[2] + 1)] - before)


class Lives:
    """``rates`` are one draw's, by sex, age group and, for some, year from 2025."""

    def __init__(self, rates, study, end, size, seed, last_start=None):
        self.last_start = last_start or end
        self.rates, self.study, self.end = rates, STUDIES[study], end
        self.random, self.size = np.random.default_rng(seed), size
        self.scale = rates["weibull_scale"]
        self._enter()
        self._follow_the_trend()
        self._migrate()
        self._test()
        self.onsets = {False: self.mci, True: self._treated_mci()}
        self.dementia = self._dementia_times()
        self._die()

    def _enter(self):
        rates, random, size = self.rates, self.random, self.size
        affected = rates["prevalence"] * rates["opening"]
        initial = np.stack([affected * share for share in rates["shares"]], axis=-1)
        people = np.concatenate([initial, rates["entries"][..., : self.end - START]], axis=-1)
        # Those who can be tested are sampled more often, and weigh less.
        chance = people * np.where(np.arange(14) < 10, 3, 1)[:, None]
        cell = random.choice(people.size, size, p=chance.ravel() / chance.sum())
        self.weight = people.ravel()[cell] / chance.ravel()[cell] * chance.sum() / size
        self.sex, band, kind = np.unravel_index(cell, people.shape)
        self.is_new = kind >= 3
        self.entry = np.where(self.is_new, START + kind - 3 + random.random(size), START)
        within = random.random(size)
        self.born = self.entry - (30 + 5 * (band + within))
        # At the start, the ages in a group follow the slope between the groups on either side.
        rise = np.gradient(np.log(affected), axis=1).clip(-2, 2)[self.sex, band]
        tilted = ~self.is_new & (band < 13)
        self.weight *= np.where(tilted, np.exp(rise * within) * rise / np.expm1(rise), 1)
        already = np.where(
            kind == 0, random.uniform(0, self.scale * math.gamma(1 + 1 / SHAPE), size), 0
        )
        self.began = self.entry - already
        stay = self.scale * ((already / self.scale) ** SHAPE + random.exponential(size=size)) ** (
            1 / SHAPE
        )
        self.was_preclinical, self.had_dementia = (kind == 0) | self.is_new, kind == 2
        self.mci = np.where(self.was_preclinical, self.began + stay, START)
        self.mci_years = np.where(
            self.had_dementia, 0, random.exponential(rates["mci_years"], size)
        )

    def _follow_the_trend(self):
        """A new case weighs the changed hazard, times the share of its cohort that was spared."""
        if not (trend := self.rates["trend"]):
            return

        def multiplier(time):
            return np.interp(time, *zip(*trend, strict=True), left=1)

        def spared(sex, age, time):
            hazard = self.rates["onset"][sex, group(np.maximum(age, 30))] * (age >= 30)
            return hazard * (1 - multiplier(time))

        # A group's cases come from its susceptible, who fall off with age by onset and by death.
        cell, year = (self.sex, group(self.entry - self.born)), self.entry.astype(int) - START
        falling = 5 * (self.rates["onset"][cell] + self.rates["background"][(*cell, year)])
        within = -np.log1p(self.random.random(self.size) * np.expm1(-falling)) / falling
        born = self.entry - 30 - 5 * (cell[1] + within)
        more = np.exp(AlongCohorts(spared, self.sex, born)(self.entry))
        self.weight *= np.where(self.is_new, multiplier(self.entry) * more, 1)

    def _migrate(self):
        """Each life's weight grows at its cohort's net rate."""

        def net_rate(sex, age, time):
            year = np.minimum(time, 2100).astype(int) - START
            edges, band = self.rates["migration"][sex], group(np.maximum(age, 30))
            within = np.clip((age - 30) / 5 - band, 0, 1)
            young = (1 - within) * edges[band, year] + within * edges[
                np.minimum(band + 1, 13), year
            ]
            return np.where(age < 80, young, self.rates["oldest"][sex, band, year]) * (age < 125)

        self.growth = AlongCohorts(net_rate, self.sex, self.born)
        self.lived = copy.copy(self.growth)
        sizes = np.exp(self.growth.table)
        self.lived.integrate((sizes[..., 1:] + sizes[..., :-1]) / 2)
        self.weight /= np.exp(self.growth(self.entry))

    def count(self, happened, time):
        """People, for an event of some lives."""
        who = np.flatnonzero(happened)
        return self.weight[who] @ np.exp(self.growth(time[who], who))

    def years(self, first, last, per_year=None):
        """Person-years between two times, each times an amount that may depend on who and when."""
        who = np.flatnonzero(last > first)
        lived = self.weight[who] * (self.lived(last[who], who) - self.lived(first[who], who))
        return lived.sum() if per_year is None else per_year(who, (first + last)[who] / 2) @ lived

    def _test(self):
        """Each person's tests, as they would be if the person stayed alive."""
        study, random, size = self.study, self.random, self.size
        self.propensity = random.random(size)

        def covered(time, who=slice(None)):
            return self.propensity[who] < np.interp(time, *study["coverage"], left=0)

        age = self.entry - self.born
        part_way = self.is_new & (age >= study["youngest"]) & covered(self.entry)
        wait = np.floor(2 * random.choice(study["retests"], size) * random.random(size)) / 2
        due = (
            np.ceil(2 * np.maximum(self.entry, self.born + study["youngest"])) / 2 + wait * part_way
        )
        last = np.minimum(np.minimum(self.mci, self.born + 80), self.last_start)
        self.tests, self.positive = [], np.full(size, np.inf)
        who = np.flatnonzero(covered(2200))
        while len(who := who[due[who] < last[who]]):
            tested = who[covered(due[who], who)]
            self.tests.append((tested, due[tested]))
            found = tested[random.random(len(tested)) < study["sensitivity"]]
            self.positive[found] = due[found]
            due[who] += 0.5
            due[tested] += random.choice(study["retests"], len(tested)) - 0.5
            due[found] = np.inf

    def _treated_mci(self):
        """Spend each person's allowance of hazard, a fortnight at a time, at the treated rate."""
        study, random, size = self.study, self.random, self.size
        uptake = np.interp(self.positive, *study["uptake"], left=0) * np.isfinite(self.positive)
        self.treated, self.stops = random.random(size) < uptake, random.random(size) < 0.1
        stopped = np.array(study["stopped"])[random.integers(len(study["stopped"]), size=size)]
        self.full, self.waning, self.months = np.where(
            self.stops[:, None], stopped, study["finished"]
        ).T

        mci, span = self.mci.copy(), 1 / 26
        who = np.flatnonzero(self.treated & (self.mci > self.positive + 0.5))
        since = self.positive[who] + 0.5 - self.began[who]
        left = ((self.mci[who] - self.began[who]) / self.scale) ** SHAPE - (
            since / self.scale
        ) ** SHAPE
        elapsed = span / 2
        while len(who):
            faded = np.clip((elapsed - self.full[who]) / self.waning[who], 0, 1)
            ratio = self.rates["hazard_ratio"] + (1 - self.rates["hazard_ratio"]) * faded
            spent = ratio * (((since + span) / self.scale) ** SHAPE - (since / self.scale) ** SHAPE)
            mci[who] = self.began[who] + since + span * left / spent
            goes_on = left > spent
            who, since, left = who[goes_on], since[goes_on] + span, (left - spent)[goes_on]
            elapsed += span
        return mci

    def _dementia_times(self):
        return {treated: mci + self.mci_years for treated, mci in self.onsets.items()}

    def _die(self):
        """Thin a Poisson stream of threats, which each person meets alike in every scenario."""
        rates, random = self.rates, self.random
        self.other_death = self.born + 125
        self.own_death = {arm: np.full(self.size, np.inf) for arm in self.dementia}
        most = (rates["background"].max(axis=2) + rates["excess"]).max(axis=0)
        who, time = np.arange(self.size), self.entry
        while len(who):
            band = group(time - self.born[who])
            edge = self.born[who] + np.where(band < 13, 35 + 5 * band + 1e-9, 125)
            threat = time + random.exponential(size=len(who)) / most[band]
            time = np.minimum(threat, edge)
            year = np.minimum(time, self.end - 1).astype(int) - START
            level = np.where(threat < edge, random.random(len(who)) * most[band], np.inf)
            background = rates["background"][self.sex[who], band, year]
            dies = level < background
            self.other_death[who[dies]] = time[dies]
            excess = ~dies & (level < background + rates["excess"][self.sex[who], band])
            for arm, death in self.own_death.items():
                hit = excess & (time > self.dementia[arm][who])
                death[who[hit]] = np.minimum(death[who[hit]], time[hit])
            goes_on = ~dies & (time < np.minimum(self.end, self.born[who] + 125))
            who, time = who[goes_on], time[goes_on]

    def totals(self, tested, treated):
        rates, mci = self.rates, self.onsets[treated]
        dementia = self.dementia[treated]
        death = np.minimum(self.other_death, self.own_death[treated])
        gone = np.minimum(death, self.end)

        def years(first, last, per_year=None):
            return self.years(first, np.minimum(last, gone), per_year)

        of_alzheimers = (self.own_death[treated] < self.other_death) & (death < self.end)
        reached_mci = self.was_preclinical & (mci < gone)
        found = tested & (self.positive < gone)
        scanned = reached_mci & ~found & (self.propensity < rates["csf"] + rates["pet"])
        started = found & self.treated & treated
        effect = np.where(started, self.positive + 0.5, self.end)
        edges = [*range(30, 100, 5), 125]
        left = [59.2, 54.3, 49.3, 44.4, 39.6, 34.9, 30.3, 25.7, 21.3, 17.1, 13.2, 10.0, 7.6, 5.9]

        def burden(who, time):
            age = time - self.born[who]
            cell = self.sex[who], group(age)
            excess = rates["excess"][cell]
            return np.array(
                [rates["dementia_weight"][cell], excess, excess * np.interp(age, edges[:-1], left)]
            )

        # Deaths are counted as the hazard that each life went through. That has the same mean as
        # the deaths themselves, and far less noise in the small difference that treatment makes.
        disabled, deaths, lost = sum(
            years(np.maximum(dementia, self.born + first), self.born + last, burden)
            for first, last in itertools.pairwise(edges)
        )
        scans = self.count(scanned, mci) / (rates["csf"] + rates["pet"])
        months = {n: self.count(started & (self.months == n), self.positive) for n in range(1, 10)}
        tests = sum(
            (self.weight[who] * (time < gone[who])) @ np.exp(self.growth(time, who))
            for who, time in self.tests
        )
        return {
            "person_years_preclinical": years(self.entry, mci),
            "person_years_mci": years(mci, dementia),
            "person_years_dementia": years(dementia, self.end),
            "incident_preclinical": self.count(self.is_new, self.entry),
            "incident_mci": self.count(reached_mci, mci),
            "incident_dementia": self.count(~self.had_dementia & (dementia < gone), dementia),
            "deaths_alzheimers": deaths,
            "deaths_other": self.count(~of_alzheimers & (death < self.end), death),
            "ylls": lost,
            "ylds_mci": years(mci, dementia) * rates["mci_weight"],
            "ylds_dementia": disabled,
            "csf_tests": scans * rates["csf"],
            "pet_tests": scans * rates["pet"],
            "bbbm_tests": tests * tested,
            "bbbm_positives": self.count(found, self.positive),
            "treatment_starts": self.count(started, self.positive),
            "treatment_discontinuations": self.count(started & self.stops, self.positive),
            "treatment_months": sum(n * people for n, people in months.items()),
            "person_years_full_effect": years(effect, np.minimum(effect + self.full, mci)),
            "person_years_waning_effect": years(
                effect + self.full, np.minimum(effect + self.full + self.waning, mci)
            ),
        }
