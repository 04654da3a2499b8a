#!/usr/bin/env bash
# Runs one file of behaviour tests on tcleval and on tclsh8.6, each in an empty
# working folder that it may write to: run.sh TCLEVAL FILE
set -euo pipefail

product=$(realpath "$1")
file=$(realpath "$2")
folder=$(dirname "$file")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/product" "$scratch/oracle"
export LANG=C.UTF-8 TZ=UTC

status=0
echo "On tcleval:"
(cd "$scratch/product" &&
  HOME=$PWD "$product" --mount "$PWD:rw" "$folder/harness.tcl" "$file") || status=1
echo "On tclsh8.6:"
(cd "$scratch/oracle" &&
  HOME=$PWD tclsh8.6 "$folder/harness.tcl" "$file" oracle) || status=1
exit "$status"
