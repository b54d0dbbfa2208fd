#!/usr/bin/env bash
# Prove that the .deb stands alone: install, run and remove it in a minimal Debian with no Python.
# As root, with debootstrap: packaging/linux/bare-root.sh dist/aogui_*.deb [MIRROR]
set -euo pipefail
deb=$(realpath "$1")
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
inside() { chroot "$root" env -i PATH=/usr/bin:/usr/sbin HOME=/root DEBIAN_FRONTEND=noninteractive "$@"; }

depends=$(dpkg-deb --field "$deb" Depends | sed 's/([^)]*)//g; s/ //g')
debootstrap --variant=minbase --include="$depends" "$suite" "$root" ${2:+"$2"} >/dev/null
cp "$deb" "$root/tmp/aogui.deb"
before=$(cd "$root" && find usr | sort)
inside dpkg --install /tmp/aogui.deb
if inside sh -c 'command -v python3 || command -v python'; then
    echo "This root has a Python." >&2
    exit 1
fi
inside aogui run paper --fits /tmp/paper.fits
inside aogui screenshot paper /tmp/paper.png
test -s "$root/tmp/paper.png"
# Every library that the real window loads must be there too.
if inside sh -c 'cd /usr/lib/aogui/_internal && LD_LIBRARY_PATH=. ldd PySide6/Qt/plugins/platforms/*.so' | grep 'not found'; then
    exit 1
fi
inside dpkg --purge aogui
diff <(echo "$before") <(cd "$root" && find usr | sort)
echo "The package stands alone, and leaves nothing behind."
