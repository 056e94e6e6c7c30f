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

# add_fields NAME=VALUE PACKAGE: a field that the profile lacks has no bits.
add_fields() {
  add_number "$1" 1 "$(grep -c -E '(RESULT_[A-Z_]+_BITS.*| CHIP_FACTORS[ :a-z]*)= [1-9]' "$2")"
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

# Simulators only warn of these, and then run something other than the design that was written.
changed_design() {
  if logged '%Warning-USER(ERROR|FATAL):'; then
    echo "the design's own check failed while it was elaborated"
  elif logged 'warning: (parameter [^ ]+ not found in|Scope of [^ ]+ not found)'; then
    echo "a parameter was set that the design does not have"
  elif logged '%Warning-PROTECTED:|Include file .* not found|warning: macro [^ ]+ undefined'; then
    echo "a part of the source was left out"
  elif logged ':[0-9]+: \$readmem file not found|\$readmem.: Unable to open'; then
    echo "a memory's file was not read. A relative path starts at the export's folder"
  elif logged '\$readmem.\(.*\): Too many words'; then
    echo "a memory's file has more words than were loaded"
  else
    return 1
  fi
}

# After a build whose messages are in the log.
check_build() {
  cat "$build/log" >&2
  ! reason=$(changed_design) || refuse "$reason"
}

# Verilator has no X. Random values in its place expose a missing reset, where zeros would hide it. They also break
# a `unique case` until the first reset, so the bench goes on until then, and says how many checks have fired.
verilator_start='+verilator+rand+reset+2 +verilator+error+limit+1000000'

excuse_random_start() {
  fired=$(LC_ALL=C sed -n 's/.*checks that fired before the first reset: \([0-9]*\)$/\1/p' "$build/log")
  [ -n "$fired" ] || return 0
  no_case="Assertion failed in [^ ]*: ('?(unique0?|priority) (case|if)|synthesis (full|parallel)_case)"
  [ "$(LC_ALL=C grep -a -c -E "$no_case" "$build/log")" = "$fired" ] || fail "the design reported an error"
  LC_ALL=C sed -E "s/%Error: .*$no_case.*//" "$build/log" >"$build/excused" && mv "$build/excused" "$build/log"
  echo "All were of a unique or priority case in a random state, and do not count."
}

# simulate COMMAND...: a design can print PASS, end the run with status 0, or report an error and go on.
# So the bench writes its verdict to a file, which is shown only if nothing else went wrong.
simulate() {
  { "$@" 2>&1; echo $? >"$build/status"; } | tee "$build/log"
  if reason=$(changed_design); then
    printf '\nFAIL: %s\n' "$reason"
    exit 1
  fi
  status=$(cat "$build/status")
  [ "$status" = 0 ] || fail "the simulator's exit status is $status"
  excuse_random_start
  errors='(^|[^A-Za-z_])(ERROR|FATAL|FAIL): |(ERROR|FATAL): .*:[0-9]+:|%(Error|Fatal)'
  ! logged "$errors|\((psl )?(assertion|report) (error|failure)\)" || fail "the design reported an error"
  [ -s "$build/verdict" ] || fail "the bench did not finish"
}

show_verdict() {
  [ -z "$(tail -c 1 "$build/log")" ] || echo
  cat "$build/verdict"
}
