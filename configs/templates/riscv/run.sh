#!/bin/sh
# Usage: run.sh PROGRAM STEPS COUNT
# Runs PROGRAM for at most STEPS instructions, and writes their number to the file COUNT.
# QEMU gives it as much stack as this shell has, which is `stack` under [limits].
set -eu
here=${0%run.sh}.
bits=''
# shellcheck source=/dev/null
. "$here/machine"

if [ -f "$here/count.so" ]; then
    exec "qemu-riscv$bits" -plugin "$here/count.so,limit=$2,report=$3" "$1"
fi
exec "qemu-riscv$bits" "$1"
