"""Frictionless wind from sea-level pressure, on the sphere (Gatey 2011, 5.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..errors import InputError, check_choice
from ..geodesy import EARTH_RADIUS
from ..reanalysis_choices import APPROXIMATIONS, DENSITY, GEOSTROPHIC, MAX_ALTITUDE, MIN_LATITUDE, QUASI
from ..terrain.gryning import EARTH_ROTATION
from .nodes import Nodes

HIGHEST_LATITUDE = 88.0  # the meridians crowd together beyond
# Both approximations need an ageostrophic wind well below the geostrophic. Light winds are let through.
_AGEOSTROPHIC_SHARE, _AGEOSTROPHIC_SPEED = 0.5, 3.0
FASTEST = 150.0  # m/s; a geostrophic wind beyond is made by the reduction to sea level, or by a tropical cyclone
_LEAST_DETERMINANT = 0.25  # over f²; at 0 the semi-geostrophic equations have no solution


@dataclass(frozen=True)
class Balance:
    """``smoothing`` is the standard deviation in km of a Gaussian filter on the pressure, and ``density`` is in kg/m³.

    There is no wind within ``min_latitude`` degrees of the equator, or over ground above ``max_altitude`` m.
    """

    approximation: str = GEOSTROPHIC
    smoothing: float = 0.0
    density: float = DENSITY
    min_latitude: float = MIN_LATITUDE
    max_altitude: float = MAX_ALTITUDE

    def __post_init__(self) -> None:
        check_choice("approximation", self.approximation, APPROXIMATIONS)
        if not (self.smoothing >= 0 and self.density > 0 and self.min_latitude > 0):
            raise InputError("Give a smoothing of 0 km or more, and a density and a least latitude above 0.")

    def applies(self, lat: np.ndarray) -> np.ndarray:
        return (np.abs(lat) >= self.min_latitude) & (np.abs(lat) <= HIGHEST_LATITUDE)


def balanced_wind(
    pressure: np.ndarray, nodes: Nodes, balance: Balance, tendency: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """u and v in m/s, and where the approximation breaks down, for pressure in Pa by [..., row, column].

    ``tendency`` is in Pa/s. Geostrophic: equations 5.3 and 5.4. Quasi-geostrophic: 5.9 and 5.10. Semi-geostrophic: 5.15
    and 5.16, solved for u and v. The last two get the sphere's terms in tan(latitude), and the change of f.
    """
    lat = np.radians(nodes.lat)[:, None]
    f = 2 * EARTH_ROTATION * np.sin(lat)
    dx, dy = np.radians(nodes.steps) * EARTH_RADIUS
    kind = pressure.dtype if pressure.dtype.kind == "f" else float
    usable = (np.abs(lat) > 1e-6) & (np.cos(lat) > 1e-6)
    per_column, per_force = (
        (1 / np.where(usable, values, np.nan)).astype(kind).repeat(nodes.shape[1], axis=1)  # whole maps multiply faster
        for values in (dx * np.cos(lat), balance.density * f)
    )

    def east(values: np.ndarray) -> np.ndarray:
        return _scaled(_derivative(values, -1, nodes.round_the_world), per_column)

    def north(values: np.ndarray) -> np.ndarray:
        return _scaled(_derivative(values, -2), float(-1 / dy))

    def geostrophic(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = _smoothed(values, nodes, balance.smoothing)
        return _scaled(north(values), -per_force), _scaled(east(values), per_force)

    ug, vg = geostrophic(np.subtract(pressure, 101_325, dtype=kind))
    squares = ug * ug
    squares += vg * vg
    u, v, broken = ug, vg, squares > FASTEST**2
    if balance.approximation != GEOSTROPHIC:
        f, turning = np.where(usable, f, np.nan).astype(kind), (np.tan(lat) / EARTH_RADIUS).astype(kind)
        ug_t, vg_t = (0.0, 0.0) if tendency is None else geostrophic(tendency)
        ug_x, ug_y, vg_x, vg_y = east(ug) - vg * turning, north(ug), east(vg) + ug * turning, north(vg)
        if balance.approximation == QUASI:
            u, v = ug - (vg_t + ug * vg_x + vg * vg_y) / f, vg + (ug_t + ug * ug_x + vg * ug_y) / f
        else:
            determinant, least = ug_x * vg_y + (f - ug_y) * (f + vg_x), _LEAST_DETERMINANT * f**2
            broken |= (determinant < least) | ((2 * f + vg_x - ug_y) * f < 0)
            first, second, determinant = -f * vg - ug_t, f * ug - vg_t, np.maximum(determinant, least)
            u = (first * vg_y + (f - ug_y) * second) / determinant
            v = (ug_x * second - (f + vg_x) * first) / determinant
        limit = np.maximum(_AGEOSTROPHIC_SHARE**2 * squares, _AGEOSTROPHIC_SPEED**2)
        broken |= (u - ug) ** 2 + (v - vg) ** 2 > limit
    outside = ~balance.applies(nodes.lat)
    u[..., outside, :], v[..., outside, :], broken[..., outside, :] = np.nan, np.nan, False
    return u, v, broken


def _scaled(values: np.ndarray, factor: np.ndarray | float) -> np.ndarray:
    return np.multiply(values, factor, out=values)


def _derivative(values: np.ndarray, axis: int, periodic: bool = False) -> np.ndarray:
    """Per step of the axis -1 or -2: central differences of fourth order, and of second order at the edges."""
    if periodic:
        return _derivative(np.concatenate([values[..., -2:], values, values[..., :2]], axis=-1), -1)[..., 2:-2]
    # As one long row, which is several times as fast. What this mixes up lies at the edges, and is then replaced.
    row, step, result = values.ravel(), values.shape[-1] if axis == -2 else 1, np.empty(values.shape, values.dtype)
    if len(row) > 4 * step:
        inner = np.subtract(row[3 * step : -step], row[step : -3 * step], out=result.ravel()[2 * step : -2 * step])
        inner *= 8
        inner -= row[4 * step :]
        inner += row[: -4 * step]
        inner *= 1 / 12
    lines, slopes = values.swapaxes(axis, -1), result.swapaxes(axis, -1)
    for edge, inward in ((0, 1), (-1, -1)):
        a, b, c = (lines[..., edge + inward * step] for step in range(3))
        across, half = c - a, inward / 2
        slopes[..., edge], slopes[..., edge + inward] = (4 * (b - a) - across) * half, across * half
    return result


def _smoothed(values: np.ndarray, nodes: Nodes, km: float) -> np.ndarray:
    if not km:
        return values
    dx, dy = np.radians(nodes.steps) * EARTH_RADIUS / 1000
    result = _filtered(values.swapaxes(-1, -2), km / dy, False).swapaxes(-1, -2).copy()
    for row, lat in enumerate(np.radians(np.minimum(np.abs(nodes.lat), HIGHEST_LATITUDE))):
        result[..., row, :] = _filtered(result[..., row, :], km / (dx * np.cos(lat)), nodes.round_the_world)
    return result


def _filtered(values: np.ndarray, sigma: float, periodic: bool) -> np.ndarray:
    """Along the last axis. Beyond an edge the slope goes on, or the wind there would be halved."""
    if periodic:
        return ndimage.gaussian_filter1d(values, sigma, mode="wrap")
    width = int(4 * sigma + 1.5)
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(width, width)], "reflect", reflect_type="odd")
    return ndimage.gaussian_filter1d(padded, sigma)[..., width:-width]
