# What run.sh does with any simulator: it checks the settings, and judges the log.

refuse() {
  printf 'error: %s\n' "$1" >&2
  exit 2
}

settings=
given() {
  case "$settings " in *" $1="*) return 0 ;; esac
  return 1
}

add_setting() {
  ! given "${1%%=*}" || refuse "${1%%=*} is given twice"
  settings="$settings $1"
}

# add_number NAME=VALUE LEAST MOST
add_number() {
  value=${1#*=}
  case $value in
    '' | *[!0-9]* | ???????????????????*) false ;;
    *) [ "$value" -ge "$2" ] && [ "$value" -le "$3" ] ;;
  esac || refuse "${1%%=*} must be a number from $2 to $3, not '$value'"
  add_setting "$1"
}

# add_fields NAME=VALUE PACKAGE: only some profiles have the eighth field.
add_fields() {
  most=7
  ! grep -q 'RESULT_SATURATED_BITS.*= 1;' "$2" || most=8
  add_number "$1" 1 $most
}

add_level() {
  level=${1#*=}
  [ "$level" = exact ] || [ "$level" = optimal ] || refuse "the level is exact or optimal, not '$level'"
  add_setting "$1"
}

make_build_folder() {
  build=$(mktemp -d) || exit 2
  trap 'rm -rf "$build"' EXIT
  trap 'exit 130' INT TERM
  build=$(CDPATH='' cd -- "$build" && pwd) || exit 2
}

# The log may hold any bytes, and a message may follow a design's unfinished line.
logged() { LC_ALL=C grep -a -q -E "$1" "$build/log"; }

fail() {
  [ -z "$(tail -c 1 "$build/log")" ] || echo
  logged '^FAIL: ' || echo "FAIL: $1"
  exit 1
}

# simulate COMMAND...: a design can print PASS, end the run with status 0, or report an error and go on.
# So the bench writes its verdict to a file, which is shown only if nothing else went wrong.
simulate() {
  { "$@" 2>&1; echo $? >"$build/status"; } | tee "$build/log"
  status=$(cat "$build/status")
  [ "$status" = 0 ] || fail "the simulator's exit status is $status"
  errors='(^|[^A-Za-z_])(ERROR|FATAL|FAIL): |(ERROR|FATAL): .*:[0-9]+:|%(Error|Fatal)'
  ! logged "$errors|\((assertion|report) (error|failure)\)" || fail "the design reported an error"
  [ -s "$build/verdict" ] || fail "the bench did not finish"
  [ -z "$(tail -c 1 "$build/log")" ] || echo
  cat "$build/verdict"
}
