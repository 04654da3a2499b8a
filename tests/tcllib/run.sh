#!/usr/bin/env bash
# Runs one script on tcleval and on tclsh8.6, each in an empty working folder
# that it may write to, and compares what they print: run.sh TCLEVAL FILE
set -euo pipefail

product=$(realpath "$1")
file=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export LANG=C.UTF-8 TZ=UTC USER=tester

# Runs the script with the shell that follows the name.
run() {
  local name=$1
  shift
  mkdir "$scratch/$name"
  echo "On $name:"
  (cd "$scratch/$name" && HOME=$PWD "$@" "$file" </dev/null >"../$name.out")
}

run tclsh tclsh8.6
run tcleval "$product" --mount .:rw
diff --text "$scratch/tclsh.out" "$scratch/tcleval.out"
echo "$(wc -l <"$scratch/tclsh.out") lines agree"
