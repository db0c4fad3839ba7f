#!/bin/sh
set -e
[ "$1" = configure ] || exit 0

getent group sepp >/dev/null || groupadd --system sepp
getent passwd sepp >/dev/null || useradd --system --gid sepp --home-dir /var/lib/sepp --shell /usr/sbin/nologin \
    --comment "5G Security Edge Protection Proxy" sepp

# Keys go in this folder: only the service may enter it, and what is put there gets its group.
if ! dpkg-statoverride --list /etc/sepp >/dev/null; then
    dpkg-statoverride --update --add root sepp 2750 /etc/sepp
fi

# Nothing is enabled or started, since the SEPP needs certificates first. One that runs moves to the new binary.
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload || true
    systemctl try-restart sepp.service || echo "sepp did not start again: see journalctl -u sepp" >&2
fi
