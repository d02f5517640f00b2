#!/bin/sh
# Usage: compiler -riscv SOURCE -o OUTPUT [OPTION...]
# SysY is nearly C, so gcc stands in for a student's compiler. Later options, such as -O0, win.
source=$2
shift 2
# In C a `const int` is no constant, but a member of an `enum` is. RV32IM has no floating point, and
# Debian no library for it, so we ask for those instructions too.
sed -E 's/const[[:space:]]+int[[:space:]]+([^;[{]*);/enum { \1 };/g' "$source" |
    riscv64-linux-gnu-gcc -march=rv32imfd -mabi=ilp32 -O2 -fwrapv -ffp-contract=off -fno-pic \
        -fsingle-precision-constant -fno-builtin -nostdinc -w -include "$(dirname "$0")/library.h" \
        -S -x c - "$@"
