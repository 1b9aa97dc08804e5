# shellcheck shell=bash
# Shared by the scripts beside it. Sourcing it moves to the top of the checkout.

CALLER_DIR=$PWD
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
ROOT=$PWD
export CALLER_DIR ROOT
# Debian keeps mosquitto in sbin, and Go's own installer leaves go off the PATH.
PATH=$ROOT/.tools:$ROOT/.tools/go/bin:$PATH:/usr/sbin:/usr/local/go/bin

# What it takes to build fmsd with sound card capture.
BUILD_PACKAGES=(gcc libc6-dev pkg-config portaudio19-dev)

# What is fetched where Go is missing, or older than go.mod asks.
GO_RELEASE=go1.26.8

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

# need_go PACKAGE... installs what building fmsd needs, Go included, and those packages.
need_go() {
	need_packages "${BUILD_PACKAGES[@]}" "$@"
	go list -m >/dev/null 2>&1 || fetch_go
	hash -r
}

# fetch_go puts Go into .tools. Debian's is too old to build fmsd, but it can fetch a newer one and check its checksum.
fetch_go() (
	if ! command -v go >/dev/null; then
		need_packages golang-go ca-certificates
		command -v go >/dev/null || die "Go is missing: install it from https://go.dev/dl/"
	fi
	say "Fetching $GO_RELEASE"
	scratch=$(mktemp -d)
	trap 'rm -rf "$scratch"' EXIT
	cd "$scratch" || exit 1
	module=golang.org/toolchain@v0.0.1-$GO_RELEASE.linux-$(go env GOHOSTARCH)
	mkdir -p "$ROOT/.tools"
	rm -rf "$ROOT/.tools/go" "$ROOT/.tools/download"
	GOMODCACHE=$ROOT/.tools/download go mod download -modcacherw "$module" ||
		die "could not fetch $GO_RELEASE: check the network, or install Go from https://go.dev/dl/"
	mv "$ROOT/.tools/download/$module" "$ROOT/.tools/go"
	rm -rf "$ROOT/.tools/download"
	# A module's archive can hold neither programs that run nor further go.mod files.
	chmod -R +x "$ROOT"/.tools/go/{bin,pkg/tool}
	find "$ROOT/.tools/go" -name _go.mod -execdir cp _go.mod go.mod \;
)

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
