# shellcheck shell=bash
# Runs commands on another release of Debian. Each lives in a root of its own, which is made bare and then kept.
# Source it after common.sh.

roots=${XDG_CACHE_HOME:-$HOME/.cache}/mbconform
declare -A suites=([12]=bookworm [13]=trixie) is_ready=()

forget_roots() { rm -rf --one-file-system "$roots"/debian-*; }

make_root() {
  local root=$roots/debian-$1 mirror
  # shellcheck disable=SC2016  # apt expands these.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
  if [[ -z $mirror ]]; then
    echo "apt knows no Debian mirror. On Debian, run 'apt-get update'; then try again." >&2
    return 1
  fi
  rm -rf --one-file-system "$root.part"
  mkdir -p "$roots"
  # A slow mirror stalls without these options.
  mmdebstrap --quiet --mode=root --variant=apt --aptopt='Acquire::http::Pipeline-Depth "0"' \
    --aptopt='Acquire::http::Timeout "30"' --aptopt='Acquire::Retries "3"' "${suites[$1]}" "$root.part" "$mirror" &&
    mv "$root.part" "$root"
}

# inside RELEASE COMMAND...: runs it in that root, in a copy of the project that keeps its builds.
inside() {
  local root=$roots/debian-$1
  if [[ ! -v is_ready[$1] ]]; then
    if ((EUID != 0)); then
      echo "Only root can make and enter a Debian root. Run this with sudo." >&2
      return 1
    fi
    ci/setup roots || return
    [[ -d $root ]] || make_root "$1" || return
    cp --dereference /etc/resolv.conf /etc/hosts "$root/etc/"
    # By content, so that a changed file gets a new time, and is compiled again.
    rsync -rlp --checksum --delete --exclude='/build' --exclude='/build-*' ./ "$root/mbconform/" || return
    is_ready[$1]=yes
  fi
  # The mounts are private, and go with the command.
  # shellcheck disable=SC2016
  unshare --mount bash -ec 'for name in dev proc sys; do mount --rbind "/$name" "$0/$name"; done; exec chroot "$0" "$@"' \
    "$root" env -i -C /mbconform HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
    ${MBCONFORM_LONG:+MBCONFORM_LONG=1} "${@:2}"
}
