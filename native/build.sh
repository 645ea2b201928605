#!/usr/bin/env bash
# Builds the native module into the file given. Needs Debian's emscripten and libeigen3-dev.
set -euo pipefail
out=$(realpath "$1")
cd "$(dirname "$0")"

# Clang runs the first wasm-opt on the path. npm puts its own there, which gives other bytes.
PATH=$(tr : '\n' <<<"$PATH" | grep -v /node_modules/ | paste -sd :)

# Eigen unrolls its fixed-size pieces, and the compiler pairs their lanes.
# The base and the stack must agree with wasm/layout.ts. The memory starts large enough for usual rigs: once any buffer
# has been detached, as growing does, V8 adds a check to every typed array access in the process.
emcc cholesky.cpp -o "$out" -std=c++17 -I"${EIGEN_INCLUDE:-/usr/include/eigen3}" \
  -O3 -msimd128 -DNDEBUG -DEIGEN_NO_MALLOC -DEIGEN_UNROLLING_LIMIT=1000 -fno-exceptions -fno-rtti \
  -fno-vectorize --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH \
  -sGLOBAL_BASE=65536 -sTOTAL_STACK=16384 -sINITIAL_MEMORY=25165824 -sMALLOC=none
