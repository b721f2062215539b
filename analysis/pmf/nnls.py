"""Non-negative least squares, two ways: species on tracers, and samples on source profiles."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .descent import Array

#: Profiles closer than this [degrees] to a mixture of the others cannot be told from it.
COLLINEAR_DEG = 15.0
#: Tracers that correlate more than this cannot be told apart.
COLLINEAR_R = 0.9


def on_tracers(x: Array, tracers: Array) -> Array:
    """The mean of each species (column of x) that goes with each tracer and, last, with a constant.

    x = a × first tracer + b × second tracer + c, with a, b, c ≥ 0. After Huang W. et al.
    """
    from scipy.optimize import nnls

    design = np.column_stack([tracers, np.ones(len(x))])
    q, r = np.linalg.qr(design)
    return np.array([nnls(r, column)[0] for column in x.T @ q]) * design.mean(axis=0)


def on_profiles(x: Array, profiles: Array) -> Array:
    """The mass (samples, sources) that each profile (species, sources; summing to 1) gives each sample.

    Species are not weighted: a borrowed profile errs far more than the measurement, most of all in its traces.
    """
    from scipy.optimize import nnls

    return np.array([nnls(profiles, row)[0] for row in x])


def separation(profiles: pd.DataFrame) -> pd.Series:
    """The angle [degrees] between each profile and the nearest linear combination of the others."""
    angles = {}
    for name in profiles.columns:
        own, others = profiles[name].to_numpy(), profiles.drop(columns=name).to_numpy()
        rest = own - others @ np.linalg.lstsq(others, own, rcond=None)[0] if others.size else own
        angles[name] = np.degrees(np.arcsin(min(np.linalg.norm(rest) / np.linalg.norm(own), 1)))
    return pd.Series(angles, dtype=float)
