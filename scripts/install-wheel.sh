#!/bin/sh
# Usage: install-wheel.sh FOLDER [git]
# Builds the wheel, installs it in that folder outside the checkout, and prints the path of the installed command.
# With `git`, it installs the last commit from a git URL instead.
set -eu
cd "$(dirname "$0")/.."
uv=.venv/bin/uv
folder=$1
venv="$folder/with space/venv"
unset PYTHONPATH

if [ "${2:-}" = git ]; then
    git clone --quiet --bare . "$folder/riskregister.git"
    set -- "git+file://$folder/riskregister.git"
else
    $uv build --quiet --wheel --out-dir "$folder/dist"
    set -- "$folder"/dist/*.whl
fi
$uv venv --quiet --python .venv/bin/python "$venv"
$uv pip install --quiet --python "$venv/bin/python" --constraint requirements.txt "$1"

# The drift engine takes half a minute to compile. Its cache is named after its source, so an outdated one goes unused.
cache="$(echo "$venv"/lib/python*/site-packages)/riskcalc/drift/__pycache__"
mkdir -p "$cache"
cp riskcalc/drift/__pycache__/*.nb[ic] "$cache" 2>/dev/null || true

echo "$venv/bin/riskregister"
