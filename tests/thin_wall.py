"""The paper's beam under a point load by thin-wall theory, on a plain Gauss rule and with none of our code."""

import numpy as np

L, H, B, E, F = 20, 1.315, 0.65, 0.06, 0.012
WEB, INERTIA = H / 2 - E, (B * H**3 - (B - F) * (H - 2 * E) ** 3) / 12


def _rule(low, high, count):
    if low == high:
        return np.array([low]), np.ones(1)
    points, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (points + 1) / 2, (high - low) * weights / 2


def block(plate, y, z, images=8, counts=(120, 40, 24)):
    """x, severity and weight over the left half of a box or a face. `images` is how many of them the beam has."""
    (x, wx), (y, wy), (z, wz) = _rule(0, L / 2, counts[0]), _rule(*y, counts[1]), _rule(*z, counts[2])
    x, y, z = np.meshgrid(x, y, z, indexing="ij")
    if plate == "web":
        shear = (B * E * (H - E) / 2 / F + (WEB**2 - y**2) / 2) / INERTIA
    else:
        shear = (H - E) / 2 * (B / 2 - z) / INERTIA
    severity = (1 - x / L) * np.sqrt((x * y / INERTIA) ** 2 + 3 * shear**2)
    return np.array([x, severity, images * np.einsum("i,j,k", wx, wy, wz)]).reshape(3, -1)


IN_WEB = block("web", (0, WEB), (0, F / 2), counts=(200, 60, 1))
IN_FLANGES = block("flange", (WEB, H / 2), (0, B / 2), counts=(120, 12, 24))
VOLUME = np.hstack([IN_WEB, IN_FLANGES])
TOP = block("flange", (H / 2, H / 2), (0, B / 2), images=4)
WEB_SIDES = block("web", (0, WEB), (F / 2, F / 2))
SURFACE = np.hstack(
    [
        TOP,
        TOP,
        WEB_SIDES,
        block("flange", (WEB, WEB), (F / 2, B / 2)),
        block("flange", (WEB, H / 2), (B / 2, B / 2)),
    ]
)


def hazards(points, law, cycles, size=3e-5, strength=200, slope=3, force=0.25):
    """Each point's part of the hazard. `law` is SciPy's, and 5% of specimens fail by 2e6 cycles at `strength`."""
    _, severity, weight = points
    life = law.ppf(0.05) * cycles / 2e6 * (force * severity / strength) ** slope
    return -np.log1p(-np.minimum(law.cdf(life), 1 - 1e-16)) * weight / size
