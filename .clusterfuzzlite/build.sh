#!/bin/bash
# Builds the fuzz targets as ClusterFuzzLite and OSS-Fuzz ask: with $CXX, $CXXFLAGS and $LIB_FUZZING_ENGINE, into $OUT.
set -euo pipefail

# The container has a copy of this script outside the project, and starts it inside.
root=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/..
[[ -d $root/fuzz/corpus ]] || root=$PWD
work=${WORK:-$(mktemp -d)}/mbconform
mkdir -p "$work" "$OUT/lib"

# The system's yaml-cpp and fmt are built on libstdc++, whatever the flags prefer. A fuzzer is run in another container,
# so the libraries go with it.
# shellcheck disable=SC2016
cmake -S "$root" -B "$work" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Fuzz -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_CXX_COMPILER="$CXX" -DCMAKE_CXX_FLAGS="${CXXFLAGS-} -stdlib=libstdc++" \
  -DCMAKE_EXE_LINKER_FLAGS='-Wl,--disable-new-dtags,-rpath,$ORIGIN/lib' -DMBCONFORM_TESTS=OFF -DMBCONFORM_FUZZERS=ON \
  -DMBCONFORM_FUZZING_ENGINE="$LIB_FUZZING_ENGINE"

names=("$root"/fuzz/corpus/*)
names=("${names[@]##*/}")
cmake --build "$work" --target write_seeds "${names[@]/%/_fuzzer}"
"$work/write_seeds" "$work/seeds"

for name in "${names[@]}"; do
  cp "$work/${name}_fuzzer" "$OUT/"
  cp "$work/seeds/$name.dict" "$OUT/${name}_fuzzer.dict"
  rm -f "$OUT/${name}_fuzzer_seed_corpus.zip"
  python3 -m zipfile -c "$OUT/${name}_fuzzer_seed_corpus.zip" "$work/seeds/$name"/* "$root/fuzz/corpus/$name"/*
  ldd "$work/${name}_fuzzer" | awk '$3 ~ /^\// && $1 !~ /^lib(c|m|dl|rt|pthread|resolv)\.so/ {print $3}' |
    xargs -r cp -t "$OUT/lib"
done
