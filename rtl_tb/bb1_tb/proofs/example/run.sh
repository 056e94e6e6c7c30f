#!/bin/sh
# Prove every module prove_* of this folder. Further files and options are passed on: see --help.
set -eu
here=$(dirname "$0")
exec "${PYTHON:-python3}" -m bb1_tb.proofs "$here"/*.sv "$here"/properties/*.sv "$@"
