#!/usr/bin/env bash
# What would a more specific test change? Only the life table has to run again.
set -euo pipefail
draws=${DRAWS:-25}

artifact=$(alz fetch-inputs -l Sweden | alz build-artifact - | alz calibrate -)

for specificity in 0.9 0.98; do
  folder=specificity-$specificity
  alz mslt "$artifact" --draws "$draws" --set "testing.specificity=$specificity" -o "$folder" |
    alz summarize - --by none -o "$folder" --quiet >/dev/null
  echo "Needless treatments at a specificity of $specificity (mean, lower, upper):"
  grep and_treatment,susceptible_treatment_starts "$folder/summary.csv" | cut -d, -f5-
done
