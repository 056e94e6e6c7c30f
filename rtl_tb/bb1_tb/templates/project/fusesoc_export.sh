# The generator of engine.core. FuseSoC runs it in a folder of its own, and names a file with its parameters.
set -eu
project=$(dirname -- "$0")
BB1_FORMAT=$(sed -n 's/^ *format: *//p' "$1")
BB1_OUT=$PWD/export
export BB1_FORMAT BB1_OUT
make --silent -C "$project" generated
