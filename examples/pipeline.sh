#!/usr/bin/env bash
# Each command prints the paths that it wrote, and `-` reads them, so the steps make a pipe.
set -euo pipefail
draws=${DRAWS:-25}

artifact=$(alz fetch-inputs -l Japan | alz build-artifact - | alz calibrate -)

{
  alz simulate "$artifact" --draws "$draws" --preset study-2026
  alz mslt "$artifact" --draws "$draws" --preset study-2026
} | alz summarize - --by year --by sex

alz validate --quiet
