# SPDX-License-Identifier: GPL-3.0-or-later
# For rattler-build. docs/install.md has the commands.
package:
  name: gnuradio-stbc
  version: 1.1.0

source:
  path: ..

build:
  skip: win
  script:
    content:
      # The sources are copied here without their history, so the original names their commit.
      - cmake -DOUTPUT="$SRC_DIR/cmake/commit.txt" -P "$RECIPE_DIR/../cmake/name_commit.cmake"
      - cmake -B build $CMAKE_ARGS -DGR_PYTHON_DIR="$SP_DIR"
      - cmake --build build --parallel "$CPU_COUNT"
      - cmake --install build

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - make
    - pkg-config
  # GNU Radio's headers draw in fmt, GMP and spdlog, so the package must pin those too. With all
  # of GNU Radio here, it pins a build of which every part is to be had.
  host:
    - eigen
    - fmt
    - gmp
    - gnuradio 3.10.*
    - gnuradio-core
    - libboost-devel
    - libhwy
    - numpy
    - pybind11
    - pybind11-abi
    - python
    - soapysdr
    - spdlog
    - uhd
    - volk
    - zlib
  run:
    - gnuradio
    - h5py
    - matplotlib-base
    - pyqtgraph
    - python
    # The build for Qt 5. GNU Radio's plots accept the later ones too, and then abort as they open.
    - qwt ==6.3.0 *_0
    - scipy

tests:
  - script: bash scripts/test-installed "$PREFIX"
    files:
      source:
        - scripts/test-installed

about:
  summary: 2x2 space-time block codes with exact ML decoding for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
