#!/bin/sh
# Installs, from apt, whichever of QGIS and its Python libraries this Debian machine lacks.
# The test of the desktop needs xvfb and xauth.
set -eu

packages="qgis python3-qgis python3-venv python3-gdal python3-numpy python3-scipy python3-pandas
python3-pyproj python3-shapely python3-rasterio python3-matplotlib python3-openpyxl python3-jinja2
fonts-dejavu-core xvfb xauth"

if ! command -v dpkg-query >/dev/null; then
    echo "No apt here. Install QGIS with numpy, scipy, pandas, pyproj, shapely, matplotlib, Jinja2 and openpyxl yourself." >&2
    exit 0
fi

missing=""
for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing:$missing"
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
# One unreachable third-party source fails the update, yet leaves Debian's own lists usable.
$as_root apt-get update -qq || true
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
