#!/usr/bin/env bash
# A US health plan's five-year budget impact, per member per month. Its members and some of its
# prices are INVENTED, and its dementia rates are the generic curve.
set -euo pipefail
here=$(dirname "$0")

alz run -l "Example Plan" --within US --population "$here/us_health_plan_members.csv" \
  --config "$here/us_health_plan.toml" --scenario baseline --draws 2 --quiet >/dev/null
alz compare -s lecanemab-maintenance -s donanemab --draws 50 --quiet >/dev/null
grep -E '^location|cost_per_member_per_month' alz-work/comparison/resources.csv | cut -d, -f2,3,5-7
