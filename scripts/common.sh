# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, and builds.
# All that it prints goes to standard error. It keeps to what macOS's bash 3.2 and tools can do.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

conda_has() {
    local record
    for record in "$CONDA_PREFIX/conda-meta/$1"-*.json; do
        # Each is named PACKAGE-VERSION-BUILD.json.
        if [ "${record%-*-*}" = "$CONDA_PREFIX/conda-meta/$1" ]; then return; fi
    done
    return 1
}

# Many shells start in conda's base environment, which is no sign that GNU Radio is wanted there.
uses_conda() {
    [ -n "${CONDA_PREFIX:-}" ] && { [ "${CONDA_DEFAULT_ENV:-}" != base ] || conda_has gnuradio-core; }
}

if uses_conda; then
    # A build belongs to one environment.
    build_dir=$root/build-conda-$(cksum <<<"$CONDA_PREFIX" | cut -d ' ' -f 1)
    where=("-DCMAKE_PREFIX_PATH=$CONDA_PREFIX" "-DCMAKE_INSTALL_PREFIX=$CONDA_PREFIX")
    # The system's own libraries must not be mixed in, nor a compiler that a cluster has chosen.
    if [[ $(command -v "${CXX:-c++}") != "$CONDA_PREFIX"/* ]]; then unset CC CXX; fi
    export PKG_CONFIG_LIBDIR=$CONDA_PREFIX/lib/pkgconfig
    # GNU Radio's plots need Qwt's build for Qt 5. They also accept the later ones, for Qt 6, and
    # then abort as they open.
    build_packages=(c-compiler cxx-compiler make cmake pkg-config gnuradio=3.10 eigen libboost-devel
                    libhwy pybind11 h5py matplotlib-base pyqtgraph 'qwt=6.3.0=*_0' scipy zlib)
    test_packages=(cppunit openmpi hypothesis mpi4py mypy pytest)
else
    build_dir=$root/build
    # CMake also looks beside each folder of PATH, where base has libraries of its own.
    where=(${CONDA_PREFIX:+"-DCMAKE_IGNORE_PREFIX_PATH=$CONDA_PREFIX"})
    # gnuradio-dev brings VOLK's headers, whose package has another name in each release.
    build_packages=(g++ make cmake gnuradio gnuradio-dev gir1.2-gtk-3.0 libboost-dev libeigen3-dev
                    libhwy-dev libsoapysdr-dev libuhd-dev pybind11-dev python3-dev python3-h5py
                    python3-matplotlib python3-numpy python3-pyqtgraph python3-scipy zlib1g-dev)
    test_packages=(pkgconf libcppunit-dev libitpp-dev openmpi-bin python3-hypothesis
                   python3-mpi4py python3-mypy python3-pytest)
fi

fail() {
    echo "$*" >&2
    exit 2
}

# conda_install FOLDER PACKAGE... adds to an environment, from conda-forge alone.
conda_install() {
    local manager
    # Once a shell is set up for them they are functions, and these variables name the programs.
    for manager in "${MAMBA_EXE:-}" mamba micromamba "${CONDA_EXE:-}" conda; do
        if command -v "$manager" >/dev/null; then
            "$manager" install --yes --quiet --override-channels -c conda-forge --prefix "$@" >&2
            return
        fi
    done
    fail "None of conda, mamba and micromamba is on PATH, so these cannot be installed: ${*:2}"
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -y -q --no-install-recommends "$@" >&2
}

is_installed() {
    if uses_conda; then
        conda_has "${1%%=*}"
    else
        dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
    fi
}

need() {
    local package missing=()
    for package in "$@"; do is_installed "$package" || missing+=("$package"); done
    if [ ${#missing[@]} -eq 0 ]; then return; fi
    if uses_conda; then
        echo "Installing ${missing[*]} in $CONDA_PREFIX" >&2
        conda_install "$CONDA_PREFIX" "${missing[@]}"
        return
    fi
    if [ -n "${CONDA_PREFIX:-}" ]; then
        echo "conda's base environment is left alone. To build with conda, activate another." >&2
    fi
    if command -v dpkg-query >/dev/null; then
        echo "Installing ${missing[*]}" >&2
        apt_get update
        apt_get install "${missing[@]}"
    else
        echo "This is neither Debian nor conda, so these are taken to be installed: $*" >&2
    fi
}

require_debian() {
    command -v dpkg-query >/dev/null || fail "$0 needs Debian. See docs/install.md."
    if uses_conda; then fail "$0 uses Debian's packages, so run 'conda deactivate' first."; fi
}

show_progress() {
    local line built=
    while IFS= read -r line; do
        if [[ $line == \[*\]\ Building* ]]; then
            printf '\r%s] Building' "${line%%]*}"
            built=yes
        fi
    done
    if [ -n "$built" ]; then echo; fi
}

# build FOLDER TARGET [CMAKE OPTION...] prints only progress, and the log if it fails.
build() {
    local folder=$1 target=$2
    shift 2
    mkdir -p "$folder"
    (
        # Several MPI ranks may get here at once. macOS and some clusters have no such lock.
        flock 9 2>/dev/null || true
        if ! {
            cmake -S "${sources:-$root}" -B "$folder" "-DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE:-Release}" \
                ${where[@]+"${where[@]}"} "$@" &&
                cmake --build "$folder" --target "$target" --parallel "$cores"
        } 2>&1 | tee "$folder/build.log" | show_progress >&2; then
            cat "$folder/build.log" >&2
            exit 1
        fi
    ) 9>"$folder/build.lock"
}

build_product() {
    need "${build_packages[@]}"
    build "$build_dir" stbc_python
}

build_with_tests() {
    need "${build_packages[@]}" "${test_packages[@]}"
    build "$build_dir" all -DSTBC_BUILD_TESTS=ON
}

# run_tests FOLDER [CTEST OPTION...]. Many tests wait for a simulated radio or a throttle, so one
# more runs than there are cores.
run_tests() {
    ctest --test-dir "$1" --output-on-failure --no-tests=error --parallel $((cores + 1)) "${@:2}"
}

# The Python that GNU Radio was built for, which need not be the first on PATH.
gnuradio_python() {
    sed -n '1s/^#!//p' "$build_dir/apps/gr_stbc"
}

# python/checkout.py, which is in that first folder, does the rest.
use_build_tree() {
    export PYTHONPATH="$build_dir/python${PYTHONPATH:+:$PYTHONPATH}"
    export PATH="$build_dir/apps:$build_dir/interpreter:$PATH"
}
