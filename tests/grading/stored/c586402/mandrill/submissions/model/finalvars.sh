# shellcheck shell=bash
export CCHK="toolkit --lang mandrill"
export VMRUN="toolkit run"
