#!/usr/bin/env bash
# Builds the native module into the file given. Needs Debian's emscripten and libeigen3-dev.
set -euo pipefail
out=$(realpath "$1")
cd "$(dirname "$0")"

# Eigen unrolls its fixed-size pieces, and the compiler pairs their lanes.
# The memory sizes must agree with wasm/layout.ts.
emcc cholesky.cpp inverse.cpp -o "$out" -std=c++17 -I"${EIGEN_INCLUDE:-/usr/include/eigen3}" \
  -O3 -msimd128 -DNDEBUG -DEIGEN_NO_MALLOC -DEIGEN_UNROLLING_LIMIT=1000 -fno-exceptions -fno-rtti \
  -fno-vectorize --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH \
  -sGLOBAL_BASE=65536 -sTOTAL_STACK=16384 -sINITIAL_MEMORY=196608 -sMALLOC=none
