#!/bin/sh
# Succeeds once a Chromium is at hand. As root on Debian, installs one.
set -eu

for name in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do
    command -v "$name" >/dev/null && exit 0
done
if [ "$(id -u)" -ne 0 ] || ! command -v apt-get >/dev/null; then
    echo "Chromium is needed: install it (on Debian, apt-get install chromium), or set CHROMIUM" >&2
    exit 1
fi
apt-get -qq -o DPkg::Lock::Timeout=300 update
DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install -y \
    --no-install-recommends chromium fonts-dejavu-core >/dev/null
