# shellcheck shell=bash
export CCHK="toolkit run --lang mandrill - --input mandrill.in"
