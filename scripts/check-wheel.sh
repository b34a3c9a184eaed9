#!/bin/sh
# Builds the wheel, installs it outside the checkout, and runs the whole demo with the installed command.
# With the argument `git`, it installs the last commit from a git URL instead. With `quick`, it only writes one report.
set -eu
cd "$(dirname "$0")/.."
uv=.venv/bin/uv
scratch=$(mktemp -d)
venv="$scratch/with space/venv"

unset DATABASE_URL CELERY_BROKER_URL PYTHONPATH PYTHONDONTWRITEBYTECODE
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' INT TERM

test=demo_on_a_new_home
[ "${1:-}" != quick ] || test=from_its_own_files
if [ "${1:-}" = git ]; then
    git clone --quiet --bare . "$scratch/riskregister.git"
    set -- "git+file://$scratch/riskregister.git"
else
    $uv build --quiet --wheel --out-dir "$scratch/dist"
    set -- "$scratch"/dist/*.whl
fi
$uv venv --quiet --python .venv/bin/python "$venv"
$uv pip install --quiet --python "$venv/bin/python" --constraint requirements.txt "$1"

# The drift engine takes half a minute to compile. Its cache is named after its source, so an outdated one goes unused.
cache="$(echo "$venv"/lib/python*/site-packages)/riskcalc/drift/__pycache__"
mkdir -p "$cache"
cp riskcalc/drift/__pycache__/*.nb[ic] "$cache" 2>/dev/null || true

RISKREGISTER_TEST_COMMAND="$venv/bin/riskregister" .venv/bin/python -m pytest --quiet -p no:cacheprovider \
    --basetemp "$scratch/test" tests/riskregister/test_demo.py -k $test
echo "The installed package works outside the checkout."
