#!/bin/sh
# Usage: link.sh LANG ASSEMBLY PROGRAM
set -eu
here=${0%link.sh}.
isa='' abi='' bits=''
# shellcheck source=/dev/null
. "$here/machine"
lang=$1 assembly=$2 program=$3

# As with gcc and clang, a capital S asks for the C preprocessor, which also removes // comments.
if [ "${assembly##*.}" = S ]; then
    cpp -undef -nostdinc -D__riscv -D__riscv_xlen="$bits" -x assembler-with-cpp "$assembly" \
        -o "$program.i"
    assembly=$program.i
fi
riscv64-linux-gnu-as -march="$isa" -mabi="$abi" "$assembly" -o "$program.o"

set -- "$here/library-$lang.o" "$program.o"
if grep -qw ecall "$assembly"; then
    set -- "$@" --defsym=library_is_unbuffered=1
fi
exec riscv64-linux-gnu-ld -m "elf${bits}lriscv" -T "$here/layout.ld" "$@" -o "$program"
