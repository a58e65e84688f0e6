"""A simple model of who hears which transmitter in a single-frequency broadcast network."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

from ..core.arguments import finite_array, whole_number
from ..core.arrays import Floats
from ..core.errors import InputError

_PATH_LOSS_EXPONENT = 3.0
_SHADOWING_DB = 3.0
_NEAREST_RANGE = 0.3  # in mean site spacings; nearer users hear no more than this
_GUARD_RANGE = 1.0  # a signal that travels this much further than the first arrives too late, and interferes
_PROTECTION_RATIO = 2.0
_MOST_INTERFERENCE = 0.4  # as a share of the useful signal, at full power
_FULL_POWER_MARGIN = 2.0  # of the worst-placed user


@dataclass(frozen=True, eq=False)
class Radio:
    """`fading @ power >= 1` serves every user. Negative entries are weighted interference."""

    sites: Floats
    users: Floats
    fading: "scipy.sparse.csr_array"


def plane_points(argument: str, points: object, rng: np.random.Generator, box: Floats) -> Floats:
    """The given coordinates, or that many random points in the box."""
    if np.ndim(points) == 0:  # type: ignore[arg-type]
        return rng.uniform(box[0], box[1], (whole_number(argument, points, 1), 2))
    array = finite_array(argument, points)
    if array.ndim != 2 or array.shape[1] != 2 or not len(array):
        raise InputError(f"{argument} must be a count, or one (x, y) row for each; got shape {array.shape}.")
    return array


def radio(transmitters: object, users: object, reach: int, seed: int) -> Radio:
    """Scaled so that a power of 1 everywhere serves all users with room for deviations of 15%."""
    from scipy.spatial import KDTree

    rng = np.random.default_rng(seed)
    sites = plane_points("transmitters", transmitters, rng, np.array([[0.0, 0.0], [1.0, 1.0]]))
    box = np.array([sites.min(axis=0), sites.max(axis=0)])
    places = plane_points("users", users, rng, box)
    reach = whole_number("reach", reach, 1, len(sites))
    spacing = float(np.ptp(np.vstack([sites, places]), axis=0).max() / np.sqrt(len(sites))) or 1.0
    distance, nearest = map(
        np.asarray, KDTree(sites / spacing).query(places / spacing, list(range(1, reach + 1)))
    )

    gain = np.maximum(distance, _NEAREST_RANGE) ** -_PATH_LOSS_EXPONENT
    gain *= 10 ** (rng.normal(0, _SHADOWING_DB, gain.shape) / 10)
    late = distance - distance[:, :1] > _GUARD_RANGE
    useful, interference = (gain * ~late).sum(axis=1), (gain * late).sum(axis=1)
    weight = np.minimum(_PROTECTION_RATIO, _MOST_INTERFERENCE * useful / np.maximum(interference, 1e-300))
    entries = np.where(late, -weight[:, None] * gain, gain)
    entries *= _FULL_POWER_MARGIN / entries.sum(axis=1).min()
    fading = scipy.sparse.csr_array(
        (entries.ravel(), nearest.ravel(), np.arange(len(places) + 1) * reach), (len(places), len(sites))
    )
    fading.sort_indices()
    return Radio(sites, places, fading)
