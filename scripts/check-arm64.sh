#!/usr/bin/env bash
# Runs the packed package on Debian's arm64 Node under qemu-user, and compares its trajectories with this machine's.
# It needs Debian's apt and the packages qemu-user and socat.
# It installs nothing: the arm64 packages are unpacked under build/.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v qemu-aarch64 >/dev/null || ! command -v socat >/dev/null; then
  echo "qemu-aarch64 or socat is missing. Install them with: apt-get install qemu-user socat" >&2
  exit 1
fi
[ -f dist/cli.js ] || bash build.sh

root="$PWD/build/arm64"
if [ ! -f "$root/unpacked" ]; then
  apt="$root/apt"
  mkdir -p "$apt/lists/partial" "$apt/archives/partial"
  touch "$apt/status"
  # Debian 13 is the first with Node 20.
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${DEBIAN_MIRROR:-http://deb.debian.org/debian} trixie main" >"$apt/sources.list"
  options=(-qq -o "Dir::Etc::SourceList=$apt/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::State=$apt"
    -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt" -o APT::Architecture=arm64 -o APT::Architectures=arm64)
  apt-get "${options[@]}" update
  apt-get "${options[@]}" install --download-only --no-install-recommends nodejs
  for package in "$apt"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
  ln -sfn usr/lib "$root/lib"
  touch "$root/unpacked"
fi
arm() { qemu-aarch64 -L "$root" "$root/usr/bin/node" "$@"; }

work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
tar -xzf "$work/$(npm pack --silent --ignore-scripts --pack-destination "$work")" -C "$work"
cli="$work/package/dist/cli.js"
compare="$PWD/scripts/compare-lines.js"
serial="$PWD/scripts/serial-pose.js"
cd "$work"

node "$cli" simulate room --out flight --duration 20 >/dev/null
awk -F, 'NR > 1 { printf "%s {\"type\":\"imu\",\"time\":%s,\"gyro\":[%s,%s,%s],\"accel\":[%s,%s,%s]}\n", $1, $1, $2, $3, $4, $5, $6, $7 }' flight/imu.csv >stamped
awk -F, 'NR > 1 { printf "%s {\"type\":\"range\",\"time\":%s,\"antenna\":\"%s\",\"anchor\":\"%s\",\"range\":%s}\n", $1, $1, $2, $3, $4 }' flight/ranges.csv >>stamped
LC_ALL=C sort -s -n -k1,1 stamped | cut -d' ' -f2 >samples.jsonl

arm -p '`Node ${process.version} on ${process.arch}`'
for machine in node arm; do
  "$machine" "$cli" run flight --backend wasm --out "run-$machine.tum" >/dev/null
  "$machine" "$cli" live flight <samples.jsonl >"live-$machine.jsonl"
done
node "$compare" run-node.tum run-arm.tum
node "$compare" live-node.jsonl live-arm.jsonl
# In real time the result depends on the machine's speed, so this only shows that the solver's thread runs.
arm "$cli" live flight --realtime <samples.jsonl | tail -1 | grep -q '"backend":"wasm"'
echo "live --realtime: runs on WebAssembly"
node "$serial" qemu-aarch64 -L "$root" "$root/usr/bin/node" "$cli"
