# shellcheck shell=bash
export CCHK="toolkit --lang mandrill --emit tokens"
