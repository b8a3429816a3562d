#!/bin/sh
# Make .venv on Debian 12 or 13. With "test", add QGIS and the test tools.
set -eu
cd "$(dirname "$0")/.."

packages="python3-venv"
project="."
if [ "${1:-}" = test ]; then
    packages="$packages git qgis python3-qgis qgis-providers fonts-dejavu-core"
    project=".[test]"
fi

missing=""
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
if [ -n "$missing" ]; then
    as_root=""
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing
fi

stamp=".venv/installed-${1:-run}"
if [ ! -e "$stamp" ] || [ -n "$(find pyproject.toml -newer "$stamp")" ]; then
    # QGIS's bindings exist only for the system's Python.
    [ -x .venv/bin/pip ] || /usr/bin/python3 -m venv --system-site-packages .venv
    # Debian's pyproj looks for its data only under the Python that runs it.
    mkdir -p .venv/share && ln -sfn /usr/share/proj .venv/share/proj
    # Debian 12's GDAL bindings were built for NumPy 1.
    numpy="numpy"
    if grep -q '^12' /etc/debian_version; then numpy="numpy<2"; fi
    .venv/bin/pip install --quiet "$numpy" --editable "$project"
    if [ "${1:-}" = test ]; then
        # Apart from the system's NumPy, whose stubs differ from one Debian to the next.
        /usr/bin/python3 -m venv .venv/types
        .venv/types/bin/pip install --quiet "mypy==2.5.*" "numpy==2.3.*"
    fi
    touch "$stamp"
fi
