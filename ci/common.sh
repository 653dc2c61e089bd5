# shellcheck shell=bash
# What the scripts of this folder share. Sourcing it moves to the project's root.
set -euo pipefail
CDPATH='' cd -- "$(dirname "${BASH_SOURCE[0]}")/.."

cores=$(nproc)
failed=()

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

# attempt TITLE COMMAND...: a step whose failure does not stop the later ones. `set -e` is off inside it.
attempt() {
  step "$1"
  "${@:2}" || failed+=("$1")
}

# The last command of a script of attempts: fails if any of them did.
conclude() {
  if ((${#failed[@]} == 0)); then
    step "ci/${0##*/} passed"
    return
  fi
  step "ci/${0##*/} failed"
  printf 'FAILED: %s\n' "${failed[@]}" >&2
  return 1
}

# build PRESET
build() {
  if ! cmake --list-presets &>/dev/null; then
    echo "mbconform needs CMake 3.22 at least, and this system has $(cmake --version | head -n 1): install a newer one." >&2
    return 1
  fi
  cmake --preset "$1" --log-level=WARNING >/dev/null && cmake --build --preset "$1" --parallel "$cores"
}

clang_tidy() { "clang-tidy$(ci/clang-suffix)" --quiet --extra-arg=-fno-caret-diagnostics "$@"; }
export -f clang_tidy

# tidy OPTION...: clang-tidy on each of the NUL-separated files of standard input, one for each core at a time.
# Unity files lie in the build folder, which may be where .clang-tidy would not be found.
tidy() { xargs -0 -r -n 1 -P "$cores" bash -c 'clang_tidy "$@"' - --config-file=.clang-tidy "$@"; }

# project_files TEST...: the project's own files that pass find's tests, NUL-separated. It needs no git.
project_files() {
  find . \( -path ./build -o -path './build-*' -o -name .git -o -name '.*_cache' -o -name __pycache__ \) -prune \
    -o -type f \( "$@" \) -print0 | sort -z
}
