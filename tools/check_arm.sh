#!/bin/bash
# Cross-compiles the vector layer for ARM64, runs it under QEMU and compares its bits with this
# machine's. Needs Debian's g++-aarch64-linux-gnu and qemu-user.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

build() {
    "$1" -std=c++17 -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra -Werror -Wno-psabi -static \
        -DRDE_TABLE=rde_kernels_generic -Icython_core/simd \
        cython_core/simd/kernels.cpp tools/print_kernel_bits.cpp -o "$work/$2"
}
build aarch64-linux-gnu-g++ arm &
build c++ native
wait $!
"$work/native" > "$work/native.txt"
qemu-aarch64 "$work/arm" > "$work/arm.txt"
cmp "$work/native.txt" "$work/arm.txt"
echo "ARM64 gives the same $(wc -l < "$work/arm.txt") numbers"
