#!/usr/bin/env bash
# A UK technology appraisal of three regimens, in pounds, with INVENTED prices. It needs no data.
set -euo pipefail
here=$(dirname "$0")
options=(--patient -l UK --age 71 --config "$here/uk_appraisal.toml"
  --strategies "$here/uk_appraisal_drugs.toml")

alz compare "${options[@]}" --comparator donanemab-uk
alz sensitivity "${options[@]}" -s donanemab-uk
