"""Testing and treatment in whole time steps, as both engines apply them."""

from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.disease import Disease
from alzcli.assumptions.programme import Testing, Treatment
from alzcli.demography import STEP, Array, to_steps


def retest_chances(testing: Testing) -> Array:
    """The chance that the next test is this many steps after a negative one."""
    return np.bincount([to_steps(years) for years in testing.retest_years]) / len(
        testing.retest_years
    )


def wait_chances(testing: Testing) -> Array:
    """The same for the first test of someone who is part-way through an interval."""
    retest = retest_chances(testing)
    return np.cumsum((retest[1:] / np.arange(1, len(retest)))[::-1])[::-1]


def initial_time_in_stage(disease: Disease) -> Array:
    """The share of the preclinical at the start who have been so for 0, 1, 2 ... whole steps."""
    years = disease.preclinical_years
    return np.diff(np.minimum(np.arange(0, years + STEP, STEP), years)) / years


def preclinical_hazard(disease: Disease, steps_in_stage: np.ndarray) -> Array:
    """The Weibull's cumulative hazard over the next step.

    People enter at mid-step, so after k whole steps they have had k + 1/2. No one moves on in the
    step of entry, and so the first step carries that half step's hazard too.
    """
    done = np.where(steps_in_stage > 0, steps_in_stage + 0.5, 0.0) * STEP
    return disease.cumulative_hazard((steps_in_stage + 1.5) * STEP) - disease.cumulative_hazard(
        done
    )


@dataclass(frozen=True)
class Courses:
    """The ways in which a treatment can go. The first is the finished course."""

    chance: Array
    months: Array
    full: Array
    """(course, steps since the test): 1 in the steps of full effect."""
    waning: Array
    """The same, for the steps of waning effect."""
    strength: Array
    """The same axes: 1 at full effect, falling evenly to 0. The last step is always 0."""

    @classmethod
    def of(cls, treatment: Treatment) -> "Courses":
        length = treatment.course_months
        spans = [(treatment.full_effect_years, treatment.waning_years)]
        if length:
            spans += [
                (spans[0][0] * k / length, spans[0][1] * k / length) for k in range(1, length)
            ]
        else:
            spans.append((treatment.stopper_full_effect_years, treatment.stopper_waning_years))
        stoppers = len(spans) - 1
        chance = np.array(
            [treatment.completion] + [(1 - treatment.completion) / stoppers] * stoppers
        )
        months = np.array([length, *range(1, length)] if length else [0, 0], dtype=float)

        full, waning = np.array([[to_steps(years) for years in pair] for pair in spans]).T[
            ..., None
        ]
        delay = to_steps(treatment.delay_years)
        step = np.arange(delay + (full + waning).max() + 1) - delay
        is_full = (step >= 0) & (step < full)
        is_waning = (step >= full) & (step < full + waning)
        faded = (step - full + 0.5) / np.maximum(waning, 1)
        return cls(
            chance, months, is_full * 1.0, is_waning * 1.0, is_full + is_waning * (1 - faded)
        )
