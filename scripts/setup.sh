# Sourced by scripts/run and tests/run: installs what is missing, and builds. They set $root.

# What building and running ylem takes. third_party/README.md says what each is for.
packages="gcc libc6-dev make cmake pkg-config libluajit-5.1-dev libhdf5-dev libedit-dev libsleef-dev liblapacke-dev gnuplot-nox"
wanted="" # those that are missing and could not be installed

say() { echo "ylem: $*" >&2; }

has() { command -v "$1" >/dev/null; }

# Whether pkg-config knows a library, in the system or in a prefix that CMake will search.
has_library() {
  own=$(echo "${CMAKE_PREFIX_PATH:-}" | sed 's,[^:][^:]*,&/lib/pkgconfig:&/lib64/pkgconfig,g')
  PKG_CONFIG_PATH=$own:${PKG_CONFIG_PATH:-} pkg-config --exists "$1" 2>/dev/null
}

# A module or a user's own copy is as good as the package.
is_installed() {
  case $1 in
  gcc) has cc || has gcc || [ -n "${CC:-}" ] ;;
  libc6-dev) [ -f /usr/include/stdio.h ] ;;
  make | cmake | pkg-config) has "$1" ;;
  gnuplot-nox) has gnuplot ;;
  libluajit-5.1-dev) has_library luajit ;;
  libedit-dev) has_library libedit ;;
  libsleef-dev) has_library sleef ;;
  liblapacke-dev) has_library lapacke ;;
  libhdf5-dev) has_library hdf5 || has_library hdf5-serial || [ -f "${HDF5_ROOT:-}/include/hdf5.h" ] ;;
  *) dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q "ok installed" ;;
  esac
}

# Usage: describe PACKAGE. Says what it is, and its name in RHEL and Fedora.
describe() {
  case $1 in
  gcc) echo "gcc 11 or later (dnf: gcc)" ;;
  libc6-dev) echo "the C library's headers (dnf: glibc-devel)" ;;
  cmake) echo "CMake 3.20 or later (dnf: cmake)" ;;
  pkg-config) echo "pkg-config (dnf: pkgconf-pkg-config)" ;;
  libluajit-5.1-dev) echo "LuaJIT 2.1 (dnf: luajit-devel)" ;;
  libhdf5-dev) echo "HDF5 1.10.3 or later (dnf: hdf5-devel)" ;;
  libedit-dev) echo "libedit (dnf: libedit-devel)" ;;
  libsleef-dev) echo "SLEEF 3.5 or later (dnf: sleef-devel)" ;;
  liblapacke-dev) echo "LAPACKE 3.9 or later (dnf: lapack-devel)" ;;
  gnuplot-nox) echo "gnuplot, only for pictures (dnf: gnuplot)" ;;
  *) echo "$1" ;;
  esac
}

# Usage: advise PACKAGE...
advise() {
  say "these were not found, and could not be installed:"
  for package; do echo "  $(describe "$package")" >&2; done
  ! has apt-get || say "an administrator can run: apt-get install $*"
  say "on a cluster, look for them with 'module avail' and load them"
  say "for libraries in a folder of your own: export CMAKE_PREFIX_PATH=FOLDER"
}

# Usage: apt_install PACKAGE...
apt_install() {
  sudo=""
  [ "$(id -u)" = 0 ] || sudo=sudo
  has apt-get && has "${sudo:-env}" || return 1
  say "installing with ${sudo:+sudo }apt-get: $*"
  $sudo true || return 1
  { $sudo apt-get update -qq || true; } >&2
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" </dev/null >/dev/null
}

# Usage: install_missing PACKAGE... If it cannot, the build is still tried: CMake looks in more places.
install_missing() {
  missing=""
  for package; do is_installed "$package" || missing="$missing $package"; done
  [ -z "$missing" ] || apt_install $missing || wanted="$wanted$missing"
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
  [ -z "$wanted" ] || advise $wanted
  exit 1
}
