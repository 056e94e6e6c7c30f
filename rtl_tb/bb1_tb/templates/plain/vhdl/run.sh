#!/bin/sh
# Build and run the bench with GHDL in a temporary folder. Exit status: 0 passed, 1 failed, 2 a bad setting or no build.
#
#   sh run.sh [-gLEVEL=exact] [-gFIELDS=N] [-gTIMEOUT=CYCLES] [-gLONGEST=NODES] [-gRESET=CYCLES] [-gSWEEP=CYCLES]
#             [-gTRAFFIC=CYCLES] [-gPAUSE=CYCLES] [GHDL_OPTIONS...] [[--work=LIBRARY] YOUR_SOURCES...]...
#
# Your sources take the place of the example engine, and must hold an entity bb1_dut: see bb1_dut.vhd.
# They go into the library that the latest --work names, or into work. GHDL's options may be -f..., -P... and -W...,
# such as -frelaxed. -fsynopsys is always given, because other simulators all have Synopsys's packages.
# Any other VHDL-2008 simulator needs only this, in this folder:
#
#   ghdl -a --std=08 bb1_pkg.vhd bb1_set_pkg.vhd engine/example_engine.vhd bb1_dut.vhd bb1_bench.vhd && ghdl --elab-run --std=08 bb1_bench --assert-level=error
#
# The entity in bb1_bench.vhd explains the settings. At the level exact, this script gives -gLONGEST=100000.
set -u
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd) || exit 2
. "$here/run_common.sh"
level=optimal
options='--std=08 -fsynopsys'
libraries=
make_build_folder
for argument; do
  shift
  case $argument in
    -gLEVEL=*) add_level "$argument" ;;
    -gFIELDS=*) add_fields "$argument" "$here/bb1_pkg.vhd" ;;
    -gTIMEOUT=*) add_number "$argument" 1 2147483647 ;;
    -gLONGEST=*) add_number "$argument" 0 2147483647 ;;
    -gRESET=*) add_number "$argument" 1 1000000 ;;
    -gSWEEP=* | -gTRAFFIC=* | -gPAUSE=*) add_number "$argument" 0 1000000000 ;;
    -[fW]*[!A-Za-z0-9=-]*) refuse "$argument is no option of GHDL's" ;;
    -[fW]?*) options="$options $argument" ;;
    -P?*)
      folder=$(CDPATH='' cd -- "${argument#-P}" && pwd) || refuse "${argument#-P} is no folder"
      libraries=${libraries}x
      ln -s "$folder" "$build/$libraries" || exit 2
      options="$options -P$libraries"
      ;;
    --work=?*) set -- "$@" "$argument" ;;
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

cd "$build" && ln -s "$here" vectors || exit 2
library=--work=work
for source in "$here/bb1_pkg.vhd" "$here/bb1_set_pkg.vhd" "$@" --work=work "$here/bb1_bench.vhd"; do
  case $source in
    --work=*) library=$source ;;
    *) ghdl -a $options "$library" "$source" || exit 2 ;;
  esac
done

set -- ghdl --elab-run $options bb1_bench -gFOLDER=vectors $settings --ieee-asserts=disable-at-0
simulate "$@" -gVERDICT=verdict --assert-level=error

# GHDL only warns of a component that has no entity, and it also does so in a generate branch that is not taken.
# In its tree of the design, an instance that is bound has its entity on the next line, further in.
if logged 'is not bound'; then
  "$@" --disp-tree=inst --stop-time=0ns --assert-level=none >tree 2>&1
  for label in $(LC_ALL=C awk '{ depth = match($0, /[+`]-/) }
      label != "" && depth <= above { print label }
      { label = ""; above = depth }
      / \[instance\]$/ { label = substr($(NF - 1), index($(NF - 1), "-") + 1) }
      END { print label }' tree); do
    ! logged "instance \"$label\" of component .* is not bound" ||
      fail "the instance $label is empty, because its component has no entity: add its file to the sources"
  done
fi
show_verdict
