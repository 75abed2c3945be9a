"""The cohort engine: expected counts, with no random noise.

People are independent, so counts follow from arrays over sex, half-year age and time in the
preclinical stage. A step is half its deaths, then at most one change of stage and the new cases,
then the other half of its deaths.
"""
