# scripts/package sets the variables.
name: fmsd
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: hamradio
priority: optional
maintainer: The fmsd maintainers
description: |
  FMS and ZVEI decoder for analogue BOS radio
  Listens to a receiver through a sound card or an RTL-SDR, decodes status
  telegrams, texts and five-tone alarms, names the vehicles, publishes over
  MQTT, drives a wall display and keeps a log.
depends:
  - libasound2 | libasound2t64
  - libc6 (>= ${LIBC_VERSION})
  - libportaudio2 (>= 19.6.0)
  - procps
  - systemd (>= 252)
recommends:
  - alsa-utils
  - ca-certificates
  - curl
  - rtl-sdr
suggests:
  - ffmpeg
  - mosquitto
umask: 0o022
deb:
  compression: xz
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
contents:
  - {src: "${STAGE}/fmsd", dst: /usr/bin/fmsd, expand: true, file_info: {mode: 0o755}}

  - {src: config/example.toml, dst: /etc/fmsd/fmsd.toml, type: config, file_info: {mode: 0o640}}
  - {dst: /etc/fmsd/secrets, type: dir, file_info: {mode: 0o700}}

  - {src: systemd/fmsd.service, dst: /lib/systemd/system/fmsd.service}
  - {src: systemd/fmsd-hub.service, dst: /lib/systemd/system/fmsd-hub.service}
  - {src: systemd/mnt-fmsd.mount, dst: /lib/systemd/system/mnt-fmsd.mount}
  - {src: systemd/fmsd-backup.rules, dst: /lib/udev/rules.d/90-fmsd-backup.rules}
  - {src: systemd/fmsd-cards.path, dst: /lib/systemd/system/fmsd-cards.path}
  - {src: systemd/fmsd-cards.service, dst: /lib/systemd/system/fmsd-cards.service}
  - {src: systemd/fmsd-cards.rules, dst: /lib/udev/rules.d/90-fmsd-cards.rules}
  - {src: packaging/reserve-cards, dst: /usr/lib/fmsd/reserve-cards, file_info: {mode: 0o755}}
  - {src: systemd/fmsd-output@.service, dst: /usr/lib/systemd/user/fmsd-output@.service}
  - {src: systemd/fmsd-outputs.service, dst: /usr/lib/systemd/user/fmsd-outputs.service}
  - {src: ../fmsd-outputs.service, dst: /usr/lib/systemd/user/default.target.wants/fmsd-outputs.service, type: symlink}
  - {src: packaging/offer-output, dst: /usr/lib/fmsd/offer-output, file_info: {mode: 0o755}}
  - {src: systemd/fmsd.sysusers, dst: /usr/lib/sysusers.d/fmsd.conf}

  - {src: "${STAGE}/man", dst: /usr/share/man/man1, expand: true}
  - {src: "${STAGE}/completion.bash", dst: /usr/share/bash-completion/completions/fmsd, expand: true}
  - {src: "${STAGE}/completion.zsh", dst: /usr/share/zsh/vendor-completions/_fmsd, expand: true}
  - {src: "${STAGE}/completion.fish", dst: /usr/share/fish/vendor_completions.d/fmsd.fish, expand: true}

  - {src: "${STAGE}/notices", dst: /usr/share/doc/fmsd/THIRD-PARTY-NOTICES, expand: true, file_info: {mode: 0o644}}
  - {src: README.md, dst: /usr/share/doc/fmsd/README.md}
  - {src: config/example.toml, dst: /usr/share/doc/fmsd/config/example.toml}
  - {src: "${STAGE}/docs", dst: /usr/share/doc/fmsd/docs, type: tree, expand: true}
