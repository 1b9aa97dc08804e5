# shellcheck shell=bash
# Building for a Debian architecture, with capture. Source it after lib.sh.

# use_target ARCH sets the Go environment for amd64, arm64 or armhf.
# For a foreign one it also sets SYSROOT, and EMULATOR to what runs its programs.
# shellcheck disable=SC2034 # the callers use both
use_target() {
	local arch=$1 triplet qemu
	case $arch in
	amd64) GOARCH=amd64 triplet=x86_64-linux-gnu qemu=x86_64 ;;
	arm64) GOARCH=arm64 triplet=aarch64-linux-gnu qemu=aarch64 ;;
	armhf) GOARCH=arm triplet=arm-linux-gnueabihf qemu=arm ;;
	*) die "unknown architecture \"$arch\": use amd64, arm64 or armhf" ;;
	esac
	command -v dpkg >/dev/null || die "this needs Debian or Raspberry Pi OS"
	export GOARCH CGO_ENABLED=1
	SYSROOT='' EMULATOR=''
	[[ $arch == "$(dpkg --print-architecture)" ]] && return

	need_packages "gcc-${triplet//_/-}" "libc6-dev-$arch-cross"
	SYSROOT=$(realpath -m "$ROOT/.tools/sysroot/$arch")
	[[ -d $SYSROOT ]] || fetch_sysroot "$arch"
	EMULATOR="qemu-$qemu -L $SYSROOT"
	export GOARM=7 CC=$triplet-gcc
	export PKG_CONFIG_SYSROOT_DIR=$SYSROOT PKG_CONFIG_LIBDIR=$SYSROOT/usr/lib/$triplet/pkgconfig
	# Only PortAudio and libasound are linked. What they need in turn is found on the target.
	# pkg-config names the folder too, but Go's cache keeps that answer even after the checkout has moved.
	export CGO_LDFLAGS="-Wl,--as-needed,--allow-shlib-undefined -L$SYSROOT/usr/lib/$triplet"
}

# fetch_sysroot unpacks PortAudio and its libraries for ARCH into SYSROOT. It gives
# apt a state of its own, so that the machine gains no foreign architecture.
fetch_sysroot() {
	local arch=$1 work=$SYSROOT.partial deb
	say "Fetching PortAudio for $arch"
	rm -rf "$work"
	mkdir -p "$work"/{lists/partial,archives/partial}
	: >"$work/status"
	local apt=(apt-get -qq -o "APT::Architecture=$arch" -o "APT::Architectures=$arch" -o "APT::Sandbox::User=$(id -un)"
		-o "Dir::State::lists=$work/lists" -o "Dir::State::status=$work/status" -o "Dir::Cache=$work" -o Debug::NoLocking=1)
	"${apt[@]}" update >&2 || say "Some package lists could not be updated; trying with the others."
	(cd "$work/archives" && "${apt[@]}" install -y --download-only --no-install-recommends libportaudio2 libasound2-dev &&
		"${apt[@]}" download portaudio19-dev) >&2 ||
		die "this machine's apt sources have no PortAudio for $arch: build on Debian, or on a machine of that architecture"
	for deb in "$work"/archives/*.deb; do
		dpkg-deb -x "$deb" "$work/root"
	done
	rm -rf "$work"/root/usr/share/doc
	mv "$work/root" "$SYSROOT"
	rm -rf "$work"
}
