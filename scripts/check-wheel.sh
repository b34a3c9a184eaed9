#!/bin/sh
# Builds the wheel, installs it outside the checkout, and runs the whole demo with the installed command.
# With the argument `git`, it installs the last commit from a git URL instead. With `quick`, it only writes one report.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)

unset DATABASE_URL CELERY_BROKER_URL PYTHONPATH PYTHONDONTWRITEBYTECODE
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' INT TERM

test=demo_on_a_new_home
[ "${1:-}" != quick ] || test=from_its_own_files
installed=$(sh scripts/install-wheel.sh "$scratch" "${1:-}")

RISKREGISTER_TEST_COMMAND="$installed" .venv/bin/python -m pytest --quiet -p no:cacheprovider \
    --basetemp "$scratch/test" tests/riskregister/test_demo.py -k $test
echo "The installed package works outside the checkout."
