# Read by systemd/build-packages, which sets the variables.
name: sidsd
version: ${VERSION} # nfpm writes 0.3.0-rc1 as 0.3.0~rc1, which dpkg puts before 0.3.0
arch: ${ARCH}
section: hamradio
priority: optional
maintainer: The sidsd authors
license: MIT
homepage: https://github.com/sidsd/sidsd
description: |
  forwards the satellite frames that a ground station hears
  sidsd hears satellites through an RTL-SDR or a TNC, works out which one sent
  each frame, and forwards it to the operator by SiDS, through a queue on disk.
depends: [ca-certificates, passwd]
# gr-satellites does not depend on gnuradio, yet cannot start without it.
recommends: [rtl-sdr, direwolf, gr-satellites, gnuradio]
umask: 0o022

# There is no conffile, so an upgrade has nothing to ask about.
contents:
  - {src: "${STAGE}/sidsd", dst: /usr/bin/sidsd, expand: true}
  - {src: "${STAGE}/sidsd.1.gz", dst: /usr/share/man/man1/sidsd.1.gz, expand: true}
  - {src: "${STAGE}/completion.bash", dst: /usr/share/bash-completion/completions/sidsd, expand: true}
  - {src: "${STAGE}/completion.zsh", dst: /usr/share/zsh/vendor-completions/_sidsd, expand: true}
  - {src: "${STAGE}/completion.fish", dst: /usr/share/fish/vendor_completions.d/sidsd.fish, expand: true}
  - {src: systemd/sidsd.service, dst: /lib/systemd/system/sidsd.service}
  - {src: systemd/sidsd-serve.service, dst: /lib/systemd/system/sidsd-serve.service}
  - {src: systemd/direwolf-restart.conf, dst: /lib/systemd/system/direwolf.service.d/sidsd.conf}
  - {src: systemd/modem.conf, dst: /usr/share/sidsd/modem.conf}
  - {src: config.example.yaml, dst: /etc/sidsd/config.example.yaml}
  - {src: README.md, dst: /usr/share/doc/sidsd/README.md}
  - {src: LICENSE, dst: /usr/share/doc/sidsd/copyright}
  - {src: docs/, dst: /usr/share/doc/sidsd/docs} # "type: tree" would keep the checkout's times

scripts:
  postinstall: systemd/debian/postinst
  preremove: systemd/debian/prerm
  postremove: systemd/debian/postrm
