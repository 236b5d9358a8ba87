"""The two sets of components: the paper's, and ours."""

from ..._inputs import check_choice
from ._components import CensoredModel, Component, CompoundModel, HurdleModel, PaperModel
from ._count_models import PerClaimFinalised, PerClaimIncurred
from ._families import GAMMA, LOGNORMAL, MULTIPLICATIVE_NORMAL, NORMAL, POISSON, ROOT_GAMMA
from ._terms import (
    Factor,
    Spline,
    Term,
    Walk,
    calendar_trend,
    development_trend,
    early_development,
    log_development,
    origin_trend,
)

PRESETS = ("default", "paper")

_GLMS: dict[str, list[Term]] = {
    "cc": [Factor("origin"), Factor("development")],
    "calendar": [Factor("development"), calendar_trend],
    "hoerl": [Factor("origin"), log_development, development_trend],
}
_SPLINES: list[Term] = [Spline("origin"), Spline("development")]
# With the constant and the straight line, five degrees of freedom.
_VARYING: list[Term] = [Spline("development", freedom=3)]
_POSITIVE = {"gamma": GAMMA, "lognormal": LOGNORMAL}
_PAPER_SHIFT = 5.0


def reserving_components(preset: str = "default") -> dict[str, Component]:
    """The component models of a preset by name, in a new dict that may be changed and passed to ``fit_ensemble``.

    A component is any function ``component(train, cells)``. It gets a ``Triangle`` that holds only the cells to learn
    from, and returns a ``Distribution`` for the ``Cells``. If it raises a ValueError, it is left out for that reason.

    - ``odp_``, ``gamma_`` and ``lognormal_``, each with ``cc`` (effects of origin i and development j), ``calendar``
      (effects of j, and a calendar trend) and ``hoerl`` (effects of i, and b log j + c j);
    - ``ppci`` and ``ppcf``: payments per claim incurred and per claim finalised, which need counts;
    - ``zaga`` and ``zaln``: cross-classified, with a probability of zero that is logistic in j; they need a training
      cell of zero;
    - ``normal_spline``, ``gamma_spline``, ``lognormal_spline``: smoothing splines in i and j;
    - ``gamma_gamlss``, ``lognormal_gamlss``: the same, and a dispersion spline in j with five degrees of freedom;
    - only in "default", four hurdle models: a probability of zero, and smooth curves in j for the mean and dispersion
      of the rest. In ``gamma_hurdle`` the rest is Gamma, with a trend in i. In ``root_hurdle`` its fourth root is
      Gamma; ``root_hurdle_flat`` has no effect of i, and ``root_hurdle_walk`` a random walk.

    ``odp_cc`` has the chain ladder's mean, and the root hurdles have a tail between the Gamma's and the log-normal's.

    Source: Avanzi, Li, Wong and Xian, appendix A.

    >>> len(reserving_components("paper")), len(reserving_components())
    (18, 22)
    """
    check_choice(preset, "preset", PRESETS)
    paper = preset == "paper"

    def positive(family: str, mean: list[Term], dispersion: list[Term]) -> Component:
        model = _POSITIVE[family], mean, dispersion
        return PaperModel(*model, shift=_PAPER_SHIFT) if paper else CensoredModel(*model)

    components: dict[str, Component] = {}
    for name, mean in _GLMS.items():
        components[f"odp_{name}"] = PaperModel(POISSON, mean) if paper else CompoundModel(mean)
        components |= {f"{family}_{name}": positive(family, mean, []) for family in _POSITIVE}
    components |= {"ppci": PerClaimIncurred(paper), "ppcf": PerClaimFinalised(paper)}
    for name, family in {"zaga": GAMMA, "zaln": LOGNORMAL}.items():
        components[name] = HurdleModel(family, _GLMS["cc"], zeros=[development_trend], needs_zeros=True, paper=paper)
    components["normal_spline"] = (
        PaperModel(NORMAL, _SPLINES) if paper else CensoredModel(MULTIPLICATIVE_NORMAL, _SPLINES)
    )
    components |= {f"{family}_spline": positive(family, _SPLINES, []) for family in _POSITIVE}
    components |= {f"{family}_gamlss": positive(family, _SPLINES, _VARYING) for family in _POSITIVE}
    return components if paper else components | _hurdles()


def _hurdles() -> dict[str, Component]:
    """There is no log-normal among them: log amounts are skewed to the left, and its mean then comes out too high."""
    curve: list[Term] = [log_development, Spline("development")]
    early, zeros = early_development, [log_development, early_development]
    return {
        "gamma_hurdle": HurdleModel(GAMMA, [origin_trend, *curve], curve, zeros=[development_trend, early]),
        "root_hurdle": HurdleModel(ROOT_GAMMA, [origin_trend, *curve], curve, zeros=zeros),
        "root_hurdle_flat": HurdleModel(ROOT_GAMMA, curve, [early, Spline("development")], zeros=zeros),
        "root_hurdle_walk": HurdleModel(
            ROOT_GAMMA, [Walk("origin"), early, *curve], [early, development_trend, Walk("development")], zeros=zeros
        ),
    }
