# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash disable=SC2034 # The scripts use these variables.
# Sourced, in place of common.sh, by the checks that only developers run. They need Debian.
source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/common.sh"
require_debian

# Not empty when each check is to run in its full form.
full=${STBC_FULL:-}
# A compiler's flag. The kernels are slow to compile, so some short forms have only the scalar back
# end and this processor's fastest.
fewer_backends=
if [ -z "$full" ] && grep -qw avx512vl /proc/cpuinfo; then
    fewer_backends=-DSTBC_SIMD_TARGETS=HWY_AVX3
elif [ -z "$full" ] && grep -qw avx2 /proc/cpuinfo; then
    fewer_backends=-DSTBC_SIMD_TARGETS=HWY_AVX2
fi

lint_packages=(git clang clang-format clang-tidy flake8 libc++-dev libc++abi-dev mypy shellcheck)
arm_packages=(g++-aarch64-linux-gnu g++-arm-linux-gnueabihf qemu-user)

# build_instrumented TARGET builds one of lib/qa/instrumented, with clang.
build_instrumented() {
    need clang libclang-rt-dev
    build_with_tests
    build "$build_dir" stbc-static
    sources=$root/lib/qa/instrumented build "$build_dir/instrumented" "$1" \
        -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
        "-DLIBRARY=$build_dir/lib/qa/libstbc-static.a"
}

# spoil_installation PREFIX makes the gr-stbc that is there into another version, which fails any
# test that uses its package or its blocks.
spoil_installation() {
    echo 'raise SystemExit("the installed gr-stbc was imported")' |
        tee "$1"/lib/python3*/*-packages/gnuradio/stbc/__init__.py >/dev/null
    sed -i 's/stbc\./installed./' "$1"/share/gnuradio/grc/blocks/*stbc*.yml
}
