#!/bin/sh
set -e

# The store and the keys outlast even a purge, as nothing could bring them back. So does the user who owns them.
if [ "$1" = purge ]; then
    rm -f /etc/systemd/system/multi-user.target.wants/sepp.service
    dpkg-statoverride --quiet --remove /etc/sepp || true
fi
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload || true
fi
