#!/bin/sh
# Usage: system-packages.sh pango|chromium|poppler|npm|venv ...
# Installs those that are missing, where that needs no password. Otherwise prints the command and fails.
set -eu
cd "$(dirname "$0")/.."

has() { command -v "$1" >/dev/null; }

present() {
    case $1 in
    pango) .venv/bin/python -c 'import weasyprint' >/dev/null 2>&1 ;;
    chromium) [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
        [ -d "/Applications/Google Chrome.app" ] ;;
    poppler) has pdftotext ;;
    npm) has node && has npm ;;
    venv) python3 -c 'import ensurepip' 2>/dev/null ;;
    esac
}

packages_for() {
    case $manager:$1 in
    apt-get:pango) echo libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core ;;
    apt-get:venv) echo python3-venv ;;
    dnf:pango) echo pango dejavu-sans-fonts ;;
    pacman:pango) echo pango ttf-dejavu ;;
    apt-get:poppler | dnf:poppler) echo poppler-utils ;;
    brew:chromium) echo google-chrome ;;
    *) echo "$1" ;;
    esac
}

missing=
for need; do present "$need" || missing="$missing $need"; done
[ -n "$missing" ] || exit 0

manager=
for candidate in apt-get dnf pacman brew; do
    if has $candidate; then manager=$candidate && break; fi
done
packages=
for need in $missing; do packages="$packages $(packages_for "$need")"; done

sudo="sudo "
if [ "$(id -u)" = 0 ] || [ "$manager" = brew ]; then sudo=; fi
case $manager in
apt-get) install="${sudo}apt-get update; ${sudo}apt-get install -y --no-install-recommends$packages" ;;
dnf) install="${sudo}dnf install -y$packages" ;;
pacman) install="${sudo}pacman -S --needed --noconfirm$packages" ;;
brew) install="brew install$packages" ;;
*) echo "Missing:$missing. Install that with this system's package manager." >&2 && exit 1 ;;
esac

if [ -z "$sudo" ] || sudo -n true 2>/dev/null; then
    echo "Installing$missing: $install" >&2
    if DEBIAN_FRONTEND=noninteractive sh -c "$install" </dev/null >/dev/null; then exit 0; fi
fi
printf 'Missing:%s. Install with:\n    %s\n' "$missing" "$install" >&2
exit 1
