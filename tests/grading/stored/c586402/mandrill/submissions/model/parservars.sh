# shellcheck shell=bash
export CCHK="toolkit check --lang mandrill --verdict"
