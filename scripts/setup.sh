# Sourced by scripts/run and tests/run: installs what is missing, and builds. They set $root.

# What building and running ylem takes. third_party/README.md says what each is for.
packages="gcc libc6-dev make cmake pkg-config libluajit-5.1-dev libhdf5-dev libedit-dev gnuplot-nox"

say() { echo "ylem: $*" >&2; }

is_installed() {
  case $1 in
  gnuplot-nox) command -v gnuplot >/dev/null ;; # any build of it will do
  *) dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q "ok installed" ;;
  esac
}

# Usage: install_missing PACKAGE...
install_missing() {
  command -v apt-get >/dev/null || {
    wanted="$*" # named if the build then fails
    return 0
  }
  missing=""
  for package; do is_installed "$package" || missing="$missing $package"; done
  [ -n "$missing" ] || return 0
  sudo=""
  [ "$(id -u)" = 0 ] || sudo=sudo
  say "installing with ${sudo:+sudo }apt-get:$missing"
  { $sudo apt-get update -qq || true; } >&2
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing \
    </dev/null >/dev/null && return 0
  # Everything but the pictures works without gnuplot.
  [ "$missing" != " gnuplot-nox" ] || return 0
  say "that failed. Ask an administrator to run: apt-get install$missing"
  exit 1
}

# Usage: build FOLDER [CMAKE OPTION...]. It is silent unless it fails.
build() {
  folder=$root/$1
  shift
  [ -x "$folder/ylem" ] || say "building in $folder"
  mkdir -p "$folder"
  { { [ $# = 0 ] && [ -f "$folder/Makefile" ]; } || cmake -S "$root" -B "$folder" "$@"; } >"$folder/build.log" 2>&1 &&
    cmake --build "$folder" -j "$(getconf _NPROCESSORS_ONLN)" >>"$folder/build.log" 2>&1 && return 0
  tail -n 40 "$folder/build.log" >&2
  say "the build failed; its log is $folder/build.log"
  [ -z "${wanted:-}" ] || say "there is no apt-get here. Install your system's versions of: $wanted"
  exit 1
}
