# shellcheck shell=bash
# What deploy/test-image and deploy/test-package share. They run as root, in the
# repository's root.

readonly suite=${DEBIAN_SUITE:-bookworm}
readonly own_base=localhost/tcleval-base:$suite
readonly bazel_cache=$HOME/.cache/tcleval/bazel
# runc, the host's network and low limits also work inside another container.
readonly podman=(podman --runtime runc)
readonly limits=(--ulimit nofile=4096:4096 --ulimit nproc=4096:4096)
# shellcheck disable=SC2034
readonly isolation=(--network host "${limits[@]}")
readonly volume=tcleval-test-$$

scratch=$(mktemp -d)
container=

remove_container() {
  [[ -z $container ]] || "${podman[@]}" rm --force --time 0 "$container" >/dev/null
  container=
}

clean_up() {
  remove_container
  "${podman[@]}" volume rm --force "$volume" >/dev/null || true
  rm -rf --one-file-system "$scratch"
}
trap clean_up EXIT

fail() {
  echo "$0: $*" >&2
  [[ -z $container ]] || "${podman[@]}" logs "$container" >&2
  exit 1
}

# expect WHAT ANSWER COMMAND...
expect() {
  local what=$1 wanted=$2 answer
  shift 2
  answer=$("$@") || fail "$what: the command failed"
  [[ $answer == "$wanted" ]] || fail "$what: got \"$answer\", not \"$wanted\""
  echo "ok: $what"
}

# Sets `base` to the image that is given. With none, it makes one of $DEBIAN_SUITE
# with debootstrap, once, and so needs no image registry.
prepare() {
  ((EUID == 0)) || fail "debootstrap needs root"
  tools/install container
  mkdir -p "$bazel_cache"
  base=${1:-$own_base}
  if [[ $base == "$own_base" ]] && ! "${podman[@]}" image exists "$base"; then
    debootstrap --variant=minbase "$suite" "$scratch/base"
    tar -C "$scratch/base" -c . | "${podman[@]}" import - "$base"
  fi
}
