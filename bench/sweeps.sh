#!/usr/bin/env bash
# The long Monte Carlos. They share their code and their thresholds with the small versions that `npm test` runs.
set -euo pipefail
cd "$(dirname "$0")/.."

mapfile -t files < <(grep -rl --include='*.test.ts' IS_WHOLE test)
WHOLE_SWEEPS=1 npx jest --testNamePattern '^sweep:' --testTimeout 600000 "$@" "${files[@]}"
