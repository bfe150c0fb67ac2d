#!/usr/bin/env bash
# Compares the dense kernels on emulated processors, ARM's among them, with those on this one.
# Needs Linux on x86-64. It shows that they are right, and says nothing of their speed.
set -euo pipefail

for tool in aarch64-linux-gnu-g++ qemu-aarch64 qemu-x86_64; do
    if ! command -v $tool >/dev/null; then
        echo "$tool is missing: on Debian, apt-get install g++-aarch64-linux-gnu qemu-user" >&2
        exit 1
    fi
done
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The flags are those of setup.py.
build() {
    "$@" -O3 -std=c++17 -Wno-psabi -fno-math-errno -fno-trapping-math -static \
        -I "$project/spacy_graphdep/_models/numerics" "$project/tests/models/processors.cpp"
}
build g++ -o x86 $(grep -qw avx512_vnni /proc/cpuinfo && echo -DVNNI_BY_AVX512)
build aarch64-linux-gnu-g++ -o arm
build aarch64-linux-gnu-g++ -o arm-with-dot -march=armv8.4-a+dotprod # as for Apple's processors

./x86 >expected
echo "== this processor"
./x86 expected

# The instruction set that must be chosen, then the command.
check() {
    echo "== ${*:2}"
    "${@:2}" expected | tee report
    if [ "$(tail -n 1 report | cut -d ' ' -f 1)" != "$1" ]; then
        echo "$1 should have been chosen" >&2
        exit 1
    fi
}
check neon-dot qemu-aarch64 -cpu neoverse-n1 arm
check portable qemu-aarch64 -cpu cortex-a72 arm
check neon-dot qemu-aarch64 -cpu max arm-with-dot
check portable qemu-x86_64 -cpu Nehalem x86
