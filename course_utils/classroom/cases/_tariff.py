"""Case 2: simulated motor policies, and a tariff that has one fault or none."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from ..._inputs import Floats, Ints
from ._variant import variant_rng

_POLICIES = 40_000
_FAULTS = {"none": 0.25, "level": 0.25, "spread": 0.25, "region": 0.125, "fuel": 0.125}
_FIRST_SEEN_BY = {"level": "overall", "spread": "tariff", "region": "region", "fuel": "fuel"}
_QUIET, _LOUD = 0.1, 1e-4  # a clear-cut p-value is above the one or below the other


@dataclass(frozen=True, eq=False)
class TariffAudit:
    """The ``policies`` without their claims, which stay sealed until the tests are fixed."""

    policies: pd.DataFrame = field(repr=False)
    _claims: Ints = field(repr=False)

    def unseal(self) -> pd.DataFrame:
        """The policies with the column ``claims``: how many each had during its exposure."""
        return self.policies.assign(claims=self._claims.copy())


def tariff_audit(student_id: str | int) -> TariffAudit:
    """40,000 simulated policies. ``tariff`` is the vendor's expected number of claims in a full year.

    >>> list(tariff_audit("student_01").unseal())
    ['age', 'power', 'region', 'fuel', 'exposure', 'tariff', 'claims']
    """
    policies, claims = _simulate(*plant(student_id))
    return TariffAudit(policies.copy(), claims)


def plant(student_id: str | int) -> tuple[str, int]:
    """The variant's fault, and the seed of its data."""
    rng = variant_rng(student_id, 2)
    return str(rng.choice(list(_FAULTS), p=list(_FAULTS.values()))), int(rng.integers(2**62))


@lru_cache(maxsize=2)
def _simulate(fault: str, seed: int) -> tuple[pd.DataFrame, Ints]:
    """Draw claims until every test agrees. A sound tariff also gets a region that looks bad by chance."""
    rng = np.random.default_rng(seed)
    policies = _policies(rng)
    means = policies["exposure"].to_numpy() * _true_frequency(policies, fault, rng)
    tests, alarm = _Battery(policies), _FIRST_SEEN_BY.get(fault)
    quiet = {"level": [], "spread": ["overall"]}.get(fault, [name for name in tests.groups if name != alarm])
    while True:
        claims = rng.poisson(means)
        if alarm is None and np.abs(tests.z_values(claims, tests.groups["region"][0], tests.weights[0])).max() < 2.1:
            continue
        if all(min(tests.pvalues(claims, name)) > _QUIET for name in quiet) and (
            alarm is None or max(tests.pvalues(claims, alarm)) < _LOUD
        ):
            return policies, claims


def _policies(rng: np.random.Generator) -> pd.DataFrame:
    age = np.round(18 + 67 * rng.beta(1.6, 2.4, _POLICIES)).astype(int)
    power = np.round(rng.lognormal(np.log(85), 0.3, _POLICIES)).astype(int)
    risk = (1 + 2.5 * np.exp((18 - age) / 9)) * (power / 85) ** 1.1
    return pd.DataFrame(
        {
            "age": age,
            "power": power,
            "region": pd.Categorical.from_codes(rng.integers(12, size=_POLICIES), pd.Index(list("ABCDEFGHIJKL"))),
            "fuel": pd.Categorical.from_codes(
                rng.choice(3, _POLICIES, p=[0.5, 0.3, 0.2]), pd.Index(["petrol", "diesel", "electric"])
            ),
            "exposure": np.minimum(rng.uniform(0.2, 1.5, _POLICIES), 1).round(2),
            "tariff": (rng.uniform(0.14, 0.18) * risk / risk.mean()).round(5),
        }
    )


def _true_frequency(policies: pd.DataFrame, fault: str, rng: np.random.Generator) -> Floats:
    """Region and fuel are independent of the tariff, so a fault in them leaves it auto-calibrated."""
    tariff, exposure, sign = policies["tariff"].to_numpy(), policies["exposure"].to_numpy(), rng.choice([-1, 1])
    if fault == "level":
        return tariff * (1 + sign * rng.uniform(0.1, 0.15))
    truth = tariff
    if fault == "spread":
        truth = tariff ** (1 + sign * rng.uniform(0.45, 0.55))
    elif fault != "none":
        codes = policies[fault].cat.codes.to_numpy()
        dearer = codes == rng.integers(codes.max() + 1)
        truth = tariff * np.where(dearer, 1.55 if fault == "region" else 1.35, 1)
    return truth * (exposure @ tariff) / (exposure @ truth)


class _Battery:
    """The tests that a student may choose, with and without weights, by the known variance of a Poisson count."""

    def __init__(self, policies: pd.DataFrame) -> None:
        exposure = policies["exposure"].to_numpy()
        self.expected = exposure * policies["tariff"].to_numpy()
        self.weights = [np.ones(len(policies)), 1 / exposure]
        self.numbers = {name: policies[name].to_numpy(float) for name in ("tariff", "age", "power")}
        self.groups = {"overall": [np.zeros(len(policies), int)]}
        self.groups |= {name: [policies[name].cat.codes.to_numpy(int)] for name in ("region", "fuel")}
        for name, values in self.numbers.items():
            self.groups[name] = [np.asarray(pd.qcut(values, bins, labels=False)) for bins in (5, 10)]

    def z_values(self, claims: Ints, group: Ints, weight: Floats) -> Floats:
        totals, variances = self._sums(claims, group, weight)
        return totals / np.sqrt(variances)

    def pvalues(self, claims: Ints, name: str) -> list[float]:
        """Of the chi-square test, of the worst group, and for numbers of the random walk and of the Wald test."""
        found = []
        for weight in self.weights:
            for group in self.groups[name]:
                totals, variances = self._sums(claims, group, weight)
                z = totals / np.sqrt(variances)
                found += [special.chdtrc(len(z), z @ z), 2 * len(z) * special.ndtr(-np.abs(z).max())]
                if name == "tariff":  # by the reflection principle
                    found.append(4 * special.ndtr(-np.abs(totals.cumsum()).max() / np.sqrt(variances.sum())))
            if name in self.numbers:
                phi = np.array([weight, weight * self.numbers[name]])
                totals = phi @ (claims - self.expected)
                found.append(special.chdtrc(2, totals @ np.linalg.solve((phi * self.expected) @ phi.T, totals)))
        return found

    def _sums(self, claims: Ints, group: Ints, weight: Floats) -> tuple[Floats, Floats]:
        totals = np.bincount(group, weight * (claims - self.expected))
        return np.asarray(totals, float), np.asarray(np.bincount(group, weight**2 * self.expected), float)
