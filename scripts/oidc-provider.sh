#!/bin/sh
# Installs the OpenID Connect provider that tests/signin/test_oidc_peer.py signs in with. Run setup.sh first.
set -eu
cd "$(dirname "$0")/.."

version=8.8.1 # Version 9 needs Node.js 22, which Debian 12 lacks.
folder=.venv/oidc-provider
if grep -qs "\"version\": \"$version\"" $folder/node_modules/oidc-provider/package.json; then exit 0; fi
sh scripts/system-packages.sh npm
mkdir -p $folder
npm install --prefix $folder --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel=error \
    oidc-provider@$version >&2
