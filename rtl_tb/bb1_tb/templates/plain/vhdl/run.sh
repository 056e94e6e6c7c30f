#!/bin/sh
# Build and run the bench with GHDL in a temporary folder. Exit status: 0 passed, 1 failed, 2 a bad setting or no build.
#
#   sh run.sh [-gLEVEL=exact] [-gFIELDS=N] [-gTIMEOUT=CYCLES] [-gLONGEST=NODES] [-gRESET=CYCLES] [-gSWEEP=CYCLES]
#             [YOUR_SOURCES...]
#
# Your sources take the place of the example engine, and must hold an entity bb1_dut: see bb1_dut.vhd.
# Any other VHDL-2008 simulator needs only this, in this folder:
#
#   ghdl -a --std=08 bb1_pkg.vhd bb1_set_pkg.vhd engine/example_engine.vhd bb1_dut.vhd bb1_bench.vhd && ghdl --elab-run --std=08 bb1_bench --assert-level=error
#
# The entity in bb1_bench.vhd explains the settings.
set -u
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd) || exit 2
. "$here/run_common.sh"
level=optimal
for argument; do
  shift
  case $argument in
    -gLEVEL=*) add_level "$argument" ;;
    -gFIELDS=*) add_fields "$argument" "$here/bb1_pkg.vhd" ;;
    -gTIMEOUT=*) add_number "$argument" 1 2147483647 ;;
    -gLONGEST=*) add_number "$argument" 0 2147483647 ;;
    -gRESET=*) add_number "$argument" 1 1000000 ;;
    -gSWEEP=*) add_number "$argument" 0 1000000000 ;;
    *)
      [ -f "$argument" ] || refuse "$argument is no source file or setting"
      case $argument in /*) ;; *) argument=$PWD/$argument ;; esac
      set -- "$@" "$argument"
      ;;
  esac
done
[ $# -gt 0 ] || [ -d "$here/engine" ] || refuse "this export has no example engine: name your sources"
[ $# -gt 0 ] || set -- "$here/engine/example_engine.vhd" "$here/bb1_dut.vhd"
given -gLONGEST || [ "$level" = optimal ] || add_setting -gLONGEST=100000

make_build_folder
cd "$build" && ln -s "$here" vectors || exit 2
ghdl -a --std=08 "$here/bb1_pkg.vhd" "$here/bb1_set_pkg.vhd" "$@" "$here/bb1_bench.vhd" || exit 2
simulate ghdl --elab-run --std=08 bb1_bench -gFOLDER=vectors -gVERDICT=verdict $settings \
  --assert-level=error --ieee-asserts=disable-at-0
