# shellcheck shell=bash
# Shared by the scripts beside it. Sourcing it moves to the top of the checkout.

CALLER_DIR=$PWD
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
ROOT=$PWD
export CALLER_DIR ROOT
# Debian keeps mosquitto in sbin, and Go's own installer leaves go off the PATH.
PATH=$ROOT/.tools:$PATH:/usr/sbin:/usr/local/go/bin

# What it takes to build fmsd with sound card capture.
BUILD_PACKAGES=(gcc libc6-dev pkg-config portaudio19-dev)

say() { printf '%s\n' "$*" >&2; }

die() {
	say "${0##*/}: $*"
	exit 1
}

as_root() {
	if [[ $EUID -eq 0 ]]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this needs root, and there is no sudo. As root, run: $*"
	fi
}

# need_packages PACKAGE... installs those Debian packages that are missing.
need_packages() {
	local package missing=()
	if ! command -v dpkg-query >/dev/null; then
		say "This is not Debian. Going on in the hope that you have the equivalents of: $*"
		return
	fi
	for package in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	say "Installing the missing Debian packages: ${missing[*]}"
	as_root apt-get update -qq >&2 || say "Some package lists could not be updated; trying with those at hand."
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
		-o DPkg::Lock::Timeout=120 "${missing[@]}" >/dev/null || die "could not install: ${missing[*]}"
}

# need_go checks for Go and installs what building fmsd needs.
need_go() {
	command -v go >/dev/null || die "Go is missing: install it from https://go.dev/dl/"
	# From 1.21 on, Go fetches the version that go.mod asks for.
	[[ $(go env GOVERSION) =~ ^go1\.([0-9]|1[0-9]|20)(\.|$) ]] &&
		die "$(go env GOVERSION) is too old: install a current Go from https://go.dev/dl/"
	need_packages "${BUILD_PACKAGES[@]}" "$@"
}

# fetch_tool NAME VERSION puts conda-forge's build into .tools. It fails without micromamba, or without such a build.
fetch_tool() (
	command -v micromamba >/dev/null || exit 1
	scratch=$(mktemp -d)
	trap 'rm -rf "$scratch"' EXIT
	micromamba create -q -y -p "$scratch/env" --override-channels -c conda-forge "$1==$2" >/dev/null 2>&1 &&
		install -D "$scratch/env/bin/$1" "$ROOT/.tools/$1" && "$ROOT/.tools/$1" --version >&2
)

# need_tool NAME MODULE@VERSION puts a Go tool into .tools, once for each version. Building it takes minutes, so that comes second.
need_tool() {
	local stamp=$ROOT/.tools/$1.version
	[[ -x $ROOT/.tools/$1 && $(cat "$stamp" 2>/dev/null) == "$2" ]] && return
	if ! fetch_tool "$1" "${2##*@v}"; then
		say "Building $2"
		GOBIN=$ROOT/.tools go install "$2" || die "could not build $2"
	fi
	printf '%s' "$2" >"$stamp"
}

# build_fmsd builds bin/fmsd.
build_fmsd() {
	say "Building bin/fmsd"
	CGO_ENABLED=1 go build -o bin/fmsd ./cmd/fmsd
}
