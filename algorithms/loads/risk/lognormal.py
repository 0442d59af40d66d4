"""The lognormal fragility Φ(ln(v / median) / beta) (the hangar thesis, 6.12), from failure speeds or from stripes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ...defaults import CONFIDENCE, OK
from ...errors import InputError

_Z = float(special.ndtri((1 + CONFIDENCE) / 2))
_TAILS = np.array([(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
_TIED = 1e-9
_GIVE_BETA = "so beta cannot be estimated: add results, or give BETA"
_ASSUMED = "beta is assumed, not estimated"
_FALLING = "the failures do not rise with the intensity"


@dataclass(frozen=True)
class Lognormal:
    """A curve with its 95 % intervals. Without one, ``status`` says why, and the median's limits may bracket it.

    ``fit_p`` is the p-value of a test of the lognormal form, where there is one.
    """

    median: float = np.nan
    beta: float = np.nan
    median_lo: float = np.nan
    median_hi: float = np.nan
    beta_lo: float = np.nan
    beta_hi: float = np.nan
    fit_p: float = np.nan
    status: str = OK
    note: str = ""

    def probability(self, intensity: ArrayLike) -> np.ndarray:
        return special.ndtr(np.log(np.asarray(intensity, dtype=float) / self.median) / self.beta)


def fit_failure_speeds(speeds: ArrayLike, censored: ArrayLike = False, beta: float | None = None) -> Lognormal:
    """The mean and the sample deviation of ln v; by likelihood if some runs are ``censored``: they ended unharmed.

    ``beta`` is used only where the speeds cannot give one.

    >>> round(fit_failure_speeds([20, 40, 80]).beta, 4)
    0.6931
    """
    from scipy.stats import shapiro  # here, since it is slow to load and the risk does without it

    x = _logs(speeds)
    ended = np.broadcast_to(np.asarray(censored, dtype=bool), x.shape)
    failures = x[~ended]
    if not failures.size:
        return Lognormal(median_lo=float(np.exp(x.max())), status="nothing failed: go on to higher intensities")
    alike = np.ptp(failures) < _TIED
    if alike and beta is None:
        return Lognormal(status=f"there is only one failure speed, {_GIVE_BETA}")
    if alike or ended.any():
        return _Likelihood(x, 1.0 * ~ended, np.zeros(x.size), 1.0 * ended).fit(beta if alike else None)
    mean, deviation, free = x.mean(), x.std(ddof=1), x.size - 1
    medians = np.exp(mean + special.stdtrit(free, _TAILS) * deviation / np.sqrt(x.size))
    betas = deviation * np.sqrt(free / special.chdtri(free, _TAILS))
    fit_p = float(shapiro(x)[1]) if 3 <= x.size <= 5000 else np.nan
    return Lognormal(float(np.exp(mean)), float(deviation), medians[0], medians[1], betas[0], betas[1], fit_p)


def fit_stripes(intensities: ArrayLike, trials: ArrayLike, failures: ArrayLike, beta: float | None = None) -> Lognormal:
    """By the binomial likelihood of the failures among the trials at each intensity.

    If no trial survives above the lowest failure, the likelihood rises for ever as beta falls. ``beta`` is then used.
    """
    x, stripe = np.unique(_logs(intensities), return_inverse=True)
    count, failed = (np.broadcast_to(np.asarray(own, dtype=float), stripe.shape) for own in (trials, failures))
    if not np.all((failed >= 0) & (failed <= count) & (count > 0)):
        raise InputError("A stripe has no trials, or more failures than trials. Correct it.")
    count, failed = np.bincount(stripe, count), np.bincount(stripe, failed)
    failing, surviving = x[failed > 0], x[failed < count]
    if not failing.size:
        return Lognormal(median_lo=float(np.exp(x[-1])), status="nothing failed: add stripes at higher intensities")
    if not surviving.size:
        return Lognormal(median_hi=float(np.exp(x[0])), status="everything failed: add stripes at lower intensities")
    likelihood = _Likelihood(x, np.zeros(x.size), failed, count - failed)
    if surviving[-1] <= failing[0]:
        if beta is not None:
            return likelihood.fit(beta)
        low, high = np.exp([surviving[-1], failing[0]]) if surviving[-1] < failing[0] else (np.nan, np.nan)
        return Lognormal(
            median_lo=low, median_hi=high, status=f"failures and survivals do not overlap (separation), {_GIVE_BETA}"
        )
    if failing[-1] <= surviving[0]:
        return Lognormal(status=_FALLING)
    curve = likelihood.fit(None)
    if curve.status != OK:
        return curve
    expected = count * np.clip(curve.probability(np.exp(x)), 1e-300, 1 - 1e-16)
    informative = np.minimum(expected, count - expected) >= 1  # elsewhere the deviance is not chi-squared
    deviance = 2 * (special.kl_div(failed, expected) + special.kl_div(count - failed, count - expected)).sum()
    fit_p = float(special.chdtrc(x.size - 2, deviance)) if x.size > 2 and informative.mean() >= 0.5 else np.nan
    return replace(curve, fit_p=fit_p)


def _logs(intensities: ArrayLike) -> np.ndarray:
    values = np.asarray(intensities, dtype=float).ravel()
    if not (values.size and np.all(np.isfinite(values) & (values > 0))):
        raise InputError("A fragility needs intensities above 0. Remove the others.")
    return np.log(values)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """At each ``x`` = ln v, how many failed just there, had failed by then, and survived it.

    With z = a + b (x - mean x), the log-likelihood is concave in a and b.
    """

    x: np.ndarray
    exact: np.ndarray
    failed: np.ndarray
    survived: np.ndarray

    def value(self, a: float, b: float) -> float:
        z = a + b * (self.x - self.x.mean())
        density = self.exact @ (np.log(max(b, 1e-300)) - z**2 / 2)
        return float(density + self.failed @ special.log_ndtr(z) + self.survived @ special.log_ndtr(-z))

    def slopes(self, a: float, b: float) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and the observed information."""
        design = np.stack([np.ones(self.x.size), self.x - self.x.mean()])
        z = a + b * design[1]
        up, down = (np.sqrt(2 / np.pi) / special.erfcx(-own / np.sqrt(2)) for own in (z, -z))
        gradient = design @ (self.failed * up - self.survived * down - self.exact * z)
        information = (
            design * (self.failed * up * (up + z) + self.survived * down * (down - z) + self.exact)
        ) @ design.T
        if self.exact.any():
            gradient[1] += self.exact.sum() / b
            information[1, 1] += self.exact.sum() / b**2
        return gradient, information

    def fit(self, beta: float | None) -> Lognormal:
        curve = self._free() if beta is None else self._with_beta(beta)
        if curve.status == OK and not self.x.min() - _TIED <= np.log(curve.median) <= self.x.max() + _TIED:
            return replace(curve, note="; ".join(filter(None, (curve.note, "the median lies outside the data"))))
        return curve

    def _free(self) -> Lognormal:
        point = np.array([0.0, 1 / self.x.std()])
        for _ in range(200):
            gradient, information = self.slopes(*point)
            step = np.linalg.lstsq(information, gradient, rcond=None)[0]
            if gradient @ step < 1e-12:
                break
            before = self.value(*point)
            while self.value(*(point + step)) < before and np.abs(step).max() > 1e-14:
                step /= 2
            point = point + step
        a, b = point
        if b * np.ptp(self.x) < 0.01 * max(abs(a), 1):
            return Lognormal(status=_FALLING)
        jacobian = np.array([[-1 / b, a / b**2], [0, -1 / b]])  # of ln median and ln beta
        errors = _Z * np.sqrt(np.diag(jacobian @ np.linalg.pinv(information) @ jacobian.T))
        median, (wider, steeper) = float(np.exp(self.x.mean() - a / b)), np.exp(np.minimum(errors, 50))
        note = "the rise with intensity is not significant" if errors[1] > 1 and not self.exact.any() else ""
        return Lognormal(median, 1 / b, median / wider, median * wider, 1 / b / steeper, steeper / b, note=note)

    def _with_beta(self, beta: float) -> Lognormal:
        """The median's interval is that of the likelihood ratio."""
        if not beta > 0:
            raise InputError(f"A beta of {beta:g} cannot be used. Give the deviation of ln v, as in 0.2.")
        b = 1 / beta
        reach = b * np.ptp(self.x) + 10
        # In a wide gap between survivals and failures the slope is 0 to machine precision: take its middle.
        ends = [
            optimize.brentq(lambda a, at=at: self.slopes(a, b)[0][0] - at, -reach, reach) for at in (1e-200, -1e-200)
        ]
        best = (ends[0] + ends[1]) / 2
        least = self.value(best, b) - _Z**2 / 2
        limits = [optimize.brentq(lambda a: self.value(a, b) - least, best, end) for end in (2 * reach, -2 * reach)]
        median, low, high = np.exp(self.x.mean() - np.array([best, *limits]) * beta)
        return Lognormal(median, beta, low, high, note=_ASSUMED)
