#!/usr/bin/env bash
# Runs one property test on tcleval and on tclsh8.6, and compares what they
# print: run.sh TCLEVAL FILE
set -euo pipefail

export LANG=C.UTF-8 TZ=UTC
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -L "$2" "$scratch/cases.tcl"
mkdir "$scratch/lib"
cp -L "$(dirname "$2")"/lib/*.tcl "$scratch/lib"
printf 'source %s\n' "$scratch/lib/generate.tcl" "$scratch/cases.tcl" >"$scratch/main.tcl"

tclsh8.6 "$scratch/main.tcl" >"$scratch/tclsh"
"$1" "$scratch/main.tcl" >"$scratch/tcleval"
if [[ ! -s $scratch/tclsh ]]; then
  echo "$2 printed nothing" >&2
  exit 1
fi
if ! diff --text "$scratch/tclsh" "$scratch/tcleval" >"$scratch/differences"; then
  head -n 60 "$scratch/differences"
  echo "$(grep --text -c '^<' "$scratch/differences") lines differ (< tclsh, > tcleval)"
  exit 1
fi
echo "$(wc -l <"$scratch/tclsh") lines agree"
