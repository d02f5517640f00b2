#!/bin/sh
# Usage: setup.sh ISA ABI LANG
# Compiles the library of one language, and the plugin that counts steps.
set -eu
cd "$(dirname "$0")"
isa=$1 abi=$2 lang=$3

case $lang in
    cact-prompts) set -- cact.c -DPROMPTS ;;
    cact-2025*) set -- cact.c -DNO_LINE_ENDS ;;
    cact*) set -- cact.c ;;
    sysy) set -- sysy.c ;;
    *) echo "there is no RISC-V library for $lang" >&2; exit 1 ;;
esac
riscv64-linux-gnu-gcc -march="$isa" -mabi="$abi" -O1 -ffreestanding -fno-pic -mno-relax \
    -fno-stack-protector -fno-asynchronous-unwind-tables -c "$@" -o "library-$lang.o"

# For link.sh and run.sh.
case $isa in
    rv32*) bits=32 ;;
    *) bits=64 ;;
esac
echo "isa=$isa abi=$abi bits=$bits" > machine

echo '.globl main; main: li a0, 0; ret' > trial.s
sh link.sh "$lang" trial.s trial
"qemu-riscv$bits" trial

# Without count.so, programs run all the same. Each QEMU takes only some versions of plugin.
for version in 1 2 3 4; do
    cc -O2 -shared -fPIC -DVERSION=$version count.c -o count.so || break
    if sh run.sh trial 100 /dev/null 2> refusal; then
        exit 0
    fi
done
[ ! -f refusal ] || echo "this QEMU takes no plugin: $(head -n 1 refusal)" >&2
rm -f count.so
