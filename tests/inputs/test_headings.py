"""What headings and labels mean."""

import pytest

from alzcli.inputs import headings
from alzcli.inputs.layouts import labels, places

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("Age (years)", {"key": "age"}),
        ("REF_DATE", {"key": "year"}),
        ("Dementia prevalence in women, 2008-11 (%)", {"sex": "Female", "year": 2009}),
        ("Prevalence of Alzheimer's disease dementia", {"cause": "alzheimers"}),
        ("Alzheimer's disease and other dementias", {"cause": "dementia"}),
        ("Prevalence of vascular dementia", {"rest": "vascular"}),
        ("Prevalence of MCI (%)", {"quantity": "prevalence", "rest": "mci"}),
        ("AGE2024_FEM", {"age": (20, 25), "year": None, "sex": "Female"}),
        ("AGE85PLUS_TOT", {"age": (85, 125), "sex": "Both"}),
        ("POPEST2024_CIV", {"quantity": "population", "year": 2024}),
        ("ESTBASE2020_CIV", {"rest": "estbase"}),
        ("MEDIAN_AGE_MALE", {"rest": "median"}),
        ("Lower 95% CI", {"part": "lower", "unit": None, "age": None}),
        ("Total, women, 90 and over", {"sex": "Female", "age": (90, 125)}),
        ("2021-07-01 00:00:00", {"year": 2021, "age": None}),
    ],
)
def test_a_heading(text, facts):
    heading = headings.parse(text)
    assert {name: getattr(heading, name) for name in ("rest", *facts)} == {"rest": ""} | facts


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("Prevalence%", 100),
        ("Deaths per 100,000", 1e5),
        ("Prevalence per 1000", 1e3),
        ("Population ('000)", 1e-3),
        ("Population (millions)", 1e-6),
    ],
)
def test_a_unit(text, scale):
    heading = headings.parse(text)
    assert (heading.unit.scale, heading.is_understood) == (scale, True)


def test_ages_as_people_type_them():
    for label in ("Aged 65-69", "65-69y", "Y65-69", "65 to 69 years"):
        assert labels.age(label) == (65, 70)
    for label in ("85 or more", ">85", "Over 85", "85+*", "Y_GE85", "85 years and older", "85-150"):
        assert labels.age(label) == (85, 125)


def test_the_smallest_countries_have_their_ids():
    assert [places.by_id(number) for number in ("298", "367", "422")] == ["ASM", "MCO", "VIR"]
