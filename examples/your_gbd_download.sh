#!/usr/bin/env bash
# Usage: your_gbd_download.sh IHME-GBD_2021_DATA-1.zip [MORE.zip ...]
# docs/data.md says what to tick in the GBD Results tool.
set -euo pipefail

# Read what this prints: what was taken from where, what was filled in, and what was ignored.
inputs=$(alz fetch-inputs "${@:?Give the files that you downloaded}")

artifacts=$(alz build-artifact - <<<"$inputs" | alz calibrate -)
{
  alz simulate - --draws "${DRAWS:-100}" <<<"$artifacts"
  alz mslt - --draws "${DRAWS:-100}" <<<"$artifacts"
} | alz summarize -
alz validate
