#!/usr/bin/env bash
# Installs what is missing and builds dist/.
set -euo pipefail
cd "$(dirname "$0")"
export PATH="$PWD/node_modules/.bin:$PATH"

[ -x node_modules/.bin/asc ] || npm ci --include=dev --ignore-scripts

node scripts/build-core.js
tsc
rm -rf dist
rolldown --config >/dev/null
rollup --config --silent
node scripts/write-schema.js
chmod +x dist/cli.js
