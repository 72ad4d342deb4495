# Sourced. Lets any user download with apt, which then keeps its lists and files in a folder of ours.

# apt_in FOLDER ARGUMENT... runs apt-get, and sources_in may name a list to replace the system's.
apt_in() {
  state=$PWD/$1
  shift
  mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
  if [ -n "${sources_in:-}" ]; then
    set -- -o Dir::Etc::SourceList="$sources_in" -o Dir::Etc::SourceParts=- "$@"
  fi
  # The system's hooks would try to clean its own cache, as those of a container's image do.
  printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$state/apt.conf"
  apt-get -qq -c "$state/apt.conf" -o Dir::State::Lists="$state/lists" -o Dir::Cache="$state/cache" \
    -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)" "$@"
}

# Prints the address of the system's Debian mirror, or nothing.
debian_mirror() {
  grep -qsx ID=debian /etc/os-release || return 0
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(COMPONENT) $(RELEASE)' |
    awk '$2 == "main" && $3 ~ /^(bookworm|trixie|forky|sid|(old)?stable|testing|unstable)$/ { print $1; exit }'
}
