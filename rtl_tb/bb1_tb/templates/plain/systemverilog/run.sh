#!/bin/sh
# Build and run the bench in a temporary folder. Exit status: 0 passed, 1 failed, 2 a bad setting or no build.
#
#   sh run.sh [icarus | verilator] [+level=optimal] [+fields=N] [+timeout=CYCLES] [+longest=NODES]
#             [+reset=CYCLES] [+sweep=CYCLES] [+traffic=CYCLES] [+pause=CYCLES] [+ordered=1]
#             [-IFOLDER...] [-DMACRO[=VALUE]...] [YOUR_SOURCES...]
#
# Your sources take the place of bb1's own engine, and must hold a module bb1_engine.
# Any other simulator needs only this, in this folder, with bb1_bench as the top:
#
#   iverilog -g2012 -s bb1_bench bb1_pkg.sv bb1_set_pkg.sv $(cat engine.f) bb1_bench.sv && vvp -n a.out
#
# The top of bb1_bench.sv explains the settings, and the macros to define for an engine with tkeep or tstrb.
# This script raises +sweep and +traffic for Verilator, and gives Icarus +longest=100000 at the level exact.
set -u
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd) || exit 2
. "$here/run_common.sh"
simulator=icarus
level=exact
own_sources=false
for argument; do
  shift
  case $argument in
    icarus | verilator) simulator=$argument ;;
    +level=*) add_level "$argument" ;;
    +fields=*) add_fields "$argument" "$here/bb1_pkg.sv" ;;
    +timeout=*) add_number "$argument" 1 999999999999999999 ;;
    +longest=*) add_number "$argument" 0 999999999999999999 ;;
    +reset=*) add_number "$argument" 1 1000000 ;;
    +sweep=* | +traffic=* | +pause=*) add_number "$argument" 0 1000000000 ;;
    +ordered=*) add_number "$argument" 0 1 ;;
    -[DI]?*) set -- "$@" "$argument" ;;
    *)
      [ -f "$argument" ] || refuse "$argument is no source file, simulator or setting"
      set -- "$@" "$argument"
      own_sources=true
      ;;
  esac
done
if ! $own_sources; then
  [ -f "$here/engine.f" ] || refuse "this export has no reference engine: name your sources"
  while read -r name; do set -- "$@" "$here/$name"; done <"$here/engine.f"
fi
set -- "$here/bb1_pkg.sv" "$here/bb1_set_pkg.sv" "$@" "$here/bb1_bench.sv"
make_build_folder

compile() {
  for port in $ports; do set -- "-DBB1_$(echo "$port" | tr a-z A-Z)" "$@"; done
  if [ $simulator = icarus ]; then
    echo +timescale+1ns/1ps >"$build/timescale.f"
    iverilog -g2012 -f "$build/timescale.f" -s bb1_bench -o "$build/bench" "$@"
  else
    verilator --binary --timing --timescale 1ns/1ps -Wno-fatal --assert --x-assign unique --x-initial unique \
      -Werror-USERFATAL -Werror-USERERROR --top-module bb1_bench --Mdir "$build" -o bench "$@" >/dev/null
  fi
}

# Only the compiler knows the engine's ports for sure. Connect each optional one until it says that there is none.
ports='s_axis_tkeep s_axis_tstrb m_axis_tkeep m_axis_tstrb'
until compile "$@" 2>"$build/log"; do
  tried=$ports
  ports=
  for port in $tried; do
    logged "bb1_bench\.sv:.*(port ..$port.. is not a port|Pin not found: .$port.)" || ports="${ports:+$ports }$port"
  done
  [ "$ports" != "$tried" ] || { cat "$build/log" >&2; exit 2; }
done
check_build

if [ $simulator = icarus ]; then
  given +longest || [ "$level" = optimal ] || add_setting +longest=100000
  set -- vvp -n "$build/bench"
else
  given +sweep || add_setting +sweep=200000
  given +traffic || add_setting +traffic=5000000
  set -- "$build/bench" $verilator_start +verilator+seed+1
fi
# Verilator ends a failed run with abort(), which must not leave a core file among the vectors.
ulimit -c 0 2>/dev/null
cd "$here" || exit 2
simulate "$@" $settings "+verdict=$build/verdict"
show_verdict
