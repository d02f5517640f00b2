#!/bin/sh
# Usage: build.sh BUILD_FILE...
# Builds a project as PKU's autotest does, by the first of these files that it has.
# The result is build/compiler.
set -eu
export CDE_LIBRARY_PATH="${CDE_LIBRARY_PATH:-/opt/lib}"
export CDE_INCLUDE_PATH="${CDE_INCLUDE_PATH:-/opt/include}"
libraries=$CDE_LIBRARY_PATH/native headers=$CDE_INCLUDE_PATH

fail() {
    echo "$1" >&2
    exit 1
}

# Cargo names a program after its package.
cargo_build() {
    cargo build --release --target-dir build --message-format json-render-diagnostics > build/log
    program=$(sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' build/log | tail -n 1)
    [ -z "$program" ] || cp "$program" build/compiler
}

found=''
for file; do
    if [ -f "$file" ]; then
        found=$file
        break
    fi
done

# What a student built on their own machine must not be taken for new.
rm -rf build
mkdir build
case $found in
    Makefile) make DEBUG=0 BUILD_DIR="$PWD/build" LIB_DIR="$libraries" INC_DIR="$headers" ;;
    CMakeLists.txt)
        cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DLIB_DIR="$libraries" -DINC_DIR="$headers"
        cmake --build build
        ;;
    Cargo.toml) cargo_build ;;
    *) fail "could not find any of: $*" ;;
esac
[ -f build/compiler ] || fail "the build left no program named compiler in its build folder"
