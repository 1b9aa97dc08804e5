# shellcheck shell=bash
# A Debian guest under qemu, with the real systemd. Source it after lib.sh.
# One guest runs at a time. It is reached by ssh on loopback, and itself reaches nothing.

IMAGES=${FMSD_GUESTS:-$ROOT/.tools/guests}
GUEST_PID=''

# What Raspberry Pi OS Lite has too, and the package's dependencies, since the guest cannot fetch any.
LITE=systemd-sysv,udev,kmod,dbus,sudo,procps,openssh-server,ca-certificates,curl,tzdata,initramfs-tools,apt,alsa-utils
LITE+=,libportaudio2,rtl-sdr,mosquitto,mosquitto-clients,systemd-timesyncd,jq
# The desktop edition's login manager, session, sound server and browser. Bookworm has no labwc, so this is X11.
DESKTOP=lightdm,lightdm-gtk-greeter,openbox-lxde-session,xserver-xorg-core,xserver-xorg-input-libinput,fonts-dejavu-core
DESKTOP+=,dbus-user-session,pipewire,pipewire-pulse,wireplumber,chromium

need_guests() {
	need_packages mmdebstrap arch-test qemu-user-static qemu-system-arm qemu-system-x86 qemu-utils openssh-client e2fsprogs socat
	mkdir -p "$IMAGES"
	[[ -f $IMAGES/key ]] || ssh-keygen -q -t ed25519 -N '' -C fmsd-test -f "$IMAGES/key"
}

# need_emulation ARCH lets this machine run that architecture's programs, which building its image needs.
# Where systemd is running, installing qemu-user-static has done that already.
need_emulation() {
	arch-test "$1" >/dev/null && return
	mountpoint -q /proc/sys/fs/binfmt_misc || as_root mount -t binfmt_misc binfmt_misc /proc/sys/fs/binfmt_misc
	as_root /lib/systemd/systemd-binfmt /usr/lib/binfmt.d/qemu-{aarch64,arm}.conf
	arch-test "$1" >/dev/null || die "this machine cannot run $1 programs through binfmt_misc"
}

# need_image SUITE-ARCH[-desktop] builds a guest's disk, kernel and initrd, once.
need_image() (
	local name=$1 suite arch edition packages=$LITE dir=$IMAGES/$1 cpu=()
	exec 9>"$dir.lock"
	flock 9
	[[ -f $dir/disk.img ]] && return
	IFS=- read -r suite arch edition <<<"$name"
	[[ $arch == amd64 ]] && packages+=,adjtimex # stands in for a time server
	[[ $edition == desktop ]] && packages+=,$DESKTOP
	[[ $arch == arm64 ]] && cpu=(QEMU_CPU=cortex-a53) # Trixie uses pointer authentication where it can, which is slow to emulate
	need_emulation "$arch"
	say "Building the guest $name"
	as_root rm -rf --one-file-system "$dir" # a build that was killed leaves /proc and /dev/shm mounted there
	mkdir -p "$dir"
	# shellcheck disable=SC2016 # mmdebstrap gives the hooks the root as $1
	as_root env "${cpu[@]}" mmdebstrap --quiet --variant=apt --arch "$arch" --include "$packages,linux-image-${arch/armhf/armmp}" \
		--dpkgopt 'path-exclude=/usr/share/locale/*' --dpkgopt 'path-exclude=/usr/lib/modules/*/kernel/drivers/net/[ew]*' \
		--setup-hook "cp -r '$ROOT/e2e/system/root/.' \"\$1\"" \
		--customize-hook 'chroot "$1" sh /usr/local/sbin/prepare-guest' \
		--customize-hook "upload '$IMAGES/key.pub' /etc/ssh/test_keys" \
		"$suite" "$dir/root" >&2 || die "could not build $name"
	as_root install -m 644 "$dir"/root/boot/vmlinuz-* "$dir/kernel"
	as_root install -m 644 "$dir"/root/boot/initrd.img-* "$dir/initrd"
	as_root mke2fs -q -t ext4 -d "$dir/root" "$dir/partial.img" 6G >&2
	as_root rm -rf "$dir/root"
	mv "$dir/partial.img" "$dir/disk.img"
)

# new_guest NAME starts from that image as it was built. What the guest writes stays until the next new_guest.
new_guest() {
	power_off
	need_image "$1"
	GUEST=$1
	qemu-img create -q -f qcow2 -F raw -b "$IMAGES/$1/disk.img" "$WORK/disk.qcow2"
	power_on
}

# power_on [QEMU-OPTION]... boots the guest, and waits until it can be reached.
# AVX and the kernel's mitigations are left out, since they are slow to emulate.
# shellcheck disable=SC2120 # most callers give none
power_on() {
	local machine console=ttyAMA0 bus=device
	case $GUEST in
	*-arm64*) machine=(qemu-system-aarch64 -M virt -cpu cortex-a53) ;;
	*-armhf*) machine=(qemu-system-arm -M 'virt,highmem=off' -cpu cortex-a7) ;;
	*) machine=(qemu-system-x86_64 -M q35 -cpu Nehalem -device qemu-xhci) console=ttyS0 bus=pci ;;
	esac
	# A screen, and a sound card that has a capture volume and hears silence.
	[[ $GUEST == *-desktop ]] && machine+=(-device VGA -audiodev 'none,id=air' -device intel-hda -device 'hda-duplex,audiodev=air')
	SSH_PORT=$((20000 + RANDOM % 10000))
	"${machine[@]}" -m 1536 -accel tcg -nodefaults -display none -serial "file:$WORK/console.log" -monitor "unix:$WORK/monitor,server,nowait" \
		-kernel "$IMAGES/$GUEST/kernel" -initrd "$IMAGES/$GUEST/initrd" \
		-append "root=/dev/vda rw quiet mitigations=off console=$console systemd.default_timeout_start_sec=600 snd_hda_intel.index=1" \
		-drive "file=$WORK/disk.qcow2,if=none,id=card,cache=unsafe" -device "virtio-blk-$bus,drive=card" -device "virtio-rng-$bus" \
		-netdev "user,id=net,restrict=on,hostfwd=tcp:127.0.0.1:$SSH_PORT-:22" -device "virtio-net-$bus,netdev=net" "$@" &
	GUEST_PID=$!
	eventually 900 "the guest $GUEST to boot (see $WORK/console.log)" guest true
}

# power_off pulls the plug.
power_off() {
	[[ $GUEST_PID ]] || return 0
	kill -KILL "$GUEST_PID" 2>/dev/null || true
	wait "$GUEST_PID" 2>/dev/null || true
	GUEST_PID=''
	rm -f "$WORK/ssh"
}

# shut_down lets the guest end by itself.
shut_down() {
	guest sudo systemctl poweroff || true
	eventually 300 "the guest to shut down" test ! -e "/proc/$GUEST_PID/exe"
	power_off
}

# reboot_guest leaves plugged in what is.
reboot_guest() {
	local before
	before=$(guest cat /proc/sys/kernel/random/boot_id)
	guest sudo systemctl reboot || true
	eventually 900 "the guest to reboot (see $WORK/console.log)" guest "! grep $before /proc/sys/kernel/random/boot_id"
}

# guest COMMAND... runs a command line as the station's user, who may use sudo.
guest() {
	ssh -q -F none -p "$SSH_PORT" -i "$IMAGES/key" -o BatchMode=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null \
		-o ConnectTimeout=20 -o ControlMaster=auto -o "ControlPath=$WORK/ssh" -o ControlPersist=yes -o ServerAliveInterval=30 \
		wache@127.0.0.1 "$@"
}

# monitor COMMAND works on the guest's hardware. It prints qemu's answer.
monitor() { socat -t 60 - "unix-connect:$WORK/monitor" <<<"$1"; }

# copy_in FILE NAME puts a file into the guest's /var/tmp, which lasts over a boot.
copy_in() { guest "cat >/var/tmp/$2" <"$1"; }

# eventually SECONDS WHAT COMMAND... repeats a command until it succeeds.
eventually() {
	local deadline=$((SECONDS + $1)) what=$2
	shift 2
	until "$@" >"$WORK/last.log" 2>&1; do
		((SECONDS < deadline)) || die "waited in vain for $what: $(tail -n 5 "$WORK/last.log")"
		sleep 2
	done
}
