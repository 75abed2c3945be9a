#!/usr/bin/env bash
# IHME's study: ten countries, 25 draws, three scenarios. Stop it at any time; it resumes.
set -euo pipefail

alz run --location study --draws "${DRAWS:-25}" --method "${METHOD:-ode}" --by none

# The summary is a plain table, with a row for each country, scenario and measure.
grep averted_incident_dementia,number "${ALZ_WORKDIR:-alz-work}/summary/summary.csv" |
  grep and_treatment | cut -d, -f1,5-
