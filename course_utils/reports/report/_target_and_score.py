"""The target and the score, from the words that a user types. A score must be consistent for the target."""

import math
import re
from collections.abc import Callable
from difflib import get_close_matches

import numpy as np

from course_utils import scores
from course_utils._inputs import Floats
from course_utils.functionals import Expectile, Functional, Mean, Median, Quantile
from course_utils.scores import Score

from .._text import listed

_PLAIN: dict[str, tuple[Callable[[], Score], str]] = {
    "squared-error": (scores.SquaredError, "squared se mse rmse l2 gaussian normal rootmeansquared r2"),
    "poisson": (scores.PoissonDeviance, ""),
    "gamma": (scores.GammaDeviance, ""),
    "log-loss": (scores.LogLoss, "log logarithmic crossentropy binarycrossentropy bernoulli binomial"),
    "brier": (scores.BrierScore, ""),
    "absolute-error": (scores.AbsoluteError, "absolute ae mae l1"),
}
_WITH_NUMBER: dict[str, tuple[Callable[[float], Score], str]] = {
    "tweedie": (scores.TweedieDeviance, ""),
    "homogeneous": (scores.HomogeneousScore, ""),
    "pinball": (scores.PinballLoss, "quantile check tick"),
    "expectile": (scores.ExpectileScore, "asymmetricsquared"),
}
_ORDER_ONLY = "It sees only the order of the predictions, so it elicits nothing: halving them all leaves it unchanged"
_UNFIT = {
    "mape": ("absolutepercentage ape", "It elicits the β-median with β = −1, which lies at or below the median"),
    "smape": ("symmetricmape", "It elicits a value of its own, in general neither the mean nor a quantile"),
    "relative-error": ("re mre", "It elicits the β-median with β = 1, which lies at or above the median"),
    "msle": ("rmsle squaredlog", "It elicits the mean on a log scale, which taken back lies below the mean"),
    "huber": ("", "It elicits the Huber mean, a compromise between the mean and the median"),
    "auc": ("rocauc auroc roc aucroc", _ORDER_ONLY),
    "gini": ("", _ORDER_ONLY),
    "accuracy": ("acc zeroone misclassification errorrate", "It elicits the mode, the most likely class"),
    "hinge": ("", "It elicits the more likely class, not its probability"),
    "f1": ("precision recall", "It judges decisions at one threshold, and elicits no probability"),
    "crps": ("", "It scores forecasts of whole distributions; for a single number it elicits the median"),
}


def read_target(text: str) -> Functional:
    """
    >>> read_target("Quantile:90%"), read_target("expectile:0.5")
    (Quantile(level=0.9), Mean())
    """
    word, level = _split(text, "--target")
    if word in ("mean", "expectation", "probability", "median") and level is None:
        return Median() if word == "median" else Mean()
    if word not in ("quantile", "q", "expectile"):
        raise ValueError(f"--target must be mean, median, quantile:LEVEL or expectile:LEVEL, not {text!r}.")
    if level is None or not 0 < level < 1:
        raise ValueError(f"--target {text!r} needs a level between 0 and 1, as in {word}:0.9.")
    return _simplest(Expectile(level) if word == "expectile" else Quantile(level))


def read_score(text: str, target: Functional) -> Score:
    """The score that the words name. A pinball loss or an expectile score without a level takes the target's.

    Case and punctuation do not matter, and a level may be given, as in "pinball:0.9".

    >>> read_score("Gamma-Deviance", Mean()), read_score("pinball", Quantile(0.9))
    (GammaDeviance(), PinballLoss(level=0.9))
    """
    word, value = _split(text, "--score")
    key = _known_as(word, text, target)
    if key in _UNFIT:
        raise _refusal(text, target, f"{_UNFIT[key][1]}.")
    if key in _PLAIN:
        if value is not None:
            raise ValueError(f"--score {key} takes no number, but {text!r} has one.")
        score = _PLAIN[key][0]()
    else:
        score = _with_number(key, value, text, target)
    elicited = _simplest(score.functional)
    if elicited != target:
        advice = f" If your models predict the {elicited.name}, say --target {_spelling(elicited)}."
        raise _refusal(text, target, f"It elicits the {elicited.name}.", advice)
    return score


def is_ranked(text: str) -> bool:
    """Whether the words name the ranked probability score, which only classes have."""
    return _stem(_split(text, "--score")[0]) in ("rps", "rankedprobability")


def default_score(target: Functional, y: Floats, z: Floats) -> tuple[Score, str]:
    """A consistent score whose domain holds the data, and the reason for it. ``z`` has a row a model.

    For outcomes from 0 to 1, such as shares and draws, it is one that scores y and 1 - y alike.
    """
    if isinstance(target, Median):
        return scores.AbsoluteError(), "it is the usual score for the median"
    if isinstance(target, Quantile):
        return scores.PinballLoss(target.level), "it is the usual score for a quantile"
    if isinstance(target, Expectile):
        return scores.ExpectileScore(target.level), "it is the usual score for an expectile"
    if np.isin(y, (0, 1)).all() and z.min() >= 0 and z.max() <= 1:
        if (z == 1 - y).any():
            return scores.BrierScore(), "the outcomes are binary, and a false certainty makes the log loss infinite"
        return scores.LogLoss(), "the outcomes are binary and the predictions are probabilities"
    if y.min() >= 0 and y.max() <= 1:
        score = scores.BrierScore() if z.min() >= 0 and z.max() <= 1 else scores.SquaredError()
        return score, "the outcomes lie from 0 to 1, as shares and draws do, and it is the same for either side"
    if y.min() < 0:
        return scores.SquaredError(), "some observations are negative, which rules out the Poisson and Gamma deviances"
    if z.min() <= 0:
        return (
            scores.SquaredError(),
            "some predictions are not positive, which rules out the Poisson and Gamma deviances",
        )
    if y.min() == 0:
        return scores.PoissonDeviance(), "the observations include zeros but nothing negative, as counts do"
    return scores.GammaDeviance(), "all values are positive, and it weighs relative errors, so large rows do not decide"


def scores_that_fit(target: Functional, y: Floats, z: Floats) -> list[str]:
    """The flags of the usual consistent scores that are finite on these data."""
    fitting = []
    for word in _consistent(target):
        score = read_score(word, target)
        inside = score._observations.contains(y).all() and score._predictions.contains(z).all()
        with np.errstate(over="ignore"):
            if inside and all(np.isfinite(score.formula(y, row)).all() for row in z):
                fitting.append(f"--score {word}")
    return fitting


def _split(text: str, flag: str) -> tuple[str, float | None]:
    """The word, without case and punctuation, and the number of "tweedie:1.5" or "cu.PinballLoss(level=0.9)"."""
    found = re.fullmatch(r"(?:cu\.)?(.*?)(?:\s*[:=(]\s*(?:[a-z]+\s*=)?(.*?)\)?|[ _-]?(0?\.\d+))?", text.strip().lower())
    word, digits = (found[1], (found[2] or found[3] or "").strip()) if found else (text, "")
    try:
        value = float(digits.removesuffix("%").replace(",", ".")) if digits else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise ValueError(f"{flag} {text!r}: {digits!r} is not a number.")
    return re.sub(r"[\W_]", "", word), round(value / 100, 12) if value and digits.endswith("%") else value


def _stem(word: str) -> str:
    return re.sub(r"^mean|(?<=.)(deviance|loss|score|error)+$", "", word.replace("-", ""))


def _known_as(word: str, text: str, target: Functional) -> str:
    aliases = {key: words for key, (_, words) in [*_PLAIN.items(), *_WITH_NUMBER.items()]}
    aliases |= {key: words for key, (words, _) in _UNFIT.items()}
    keys = {_stem(alias): key for key, words in aliases.items() for alias in [key, *words.split()]}
    if _stem(word) in keys:
        return keys[_stem(word)]
    close = get_close_matches(_stem(word), keys, n=1, cutoff=0.75)
    guess = f" Did you mean {keys[close[0]]}?" if close else ""
    raise ValueError(f"--score {text!r} is not a score that this command knows.{guess} {_offer(target)}")


def _with_number(key: str, value: float | None, text: str, target: Functional) -> Score:
    if value is None and key in ("tweedie", "homogeneous"):
        raise ValueError(f"--score {key} needs its {'power' if key == 'tweedie' else 'degree'}, as in {key}:1.5.")
    if value is None:
        if (key == "pinball") != isinstance(target, Quantile):
            kind, article = ("quantile", "a") if key == "pinball" else ("expectile", "an")
            advice = f" If your models predict one, name it, as in --target {kind}:0.9."
            raise _refusal(text, target, f"It elicits {article} {kind}.", advice)
        value = getattr(target, "level", 0.5)
    try:
        return _WITH_NUMBER[key][0](value)
    except ValueError as error:
        raise ValueError(f"--score {text!r}: the {error}") from None


def _simplest(functional: Functional) -> Functional:
    return Mean() if functional == Expectile(0.5) else Median() if functional == Median() else functional


def _spelling(target: Functional) -> str:
    if isinstance(target, Median) or not isinstance(target, Quantile | Expectile):
        return target.name
    return f"{type(target).__name__.lower()}:{target.level}"


def _consistent(target: Functional) -> list[str]:
    if isinstance(target, Quantile):
        return [*(["absolute-error"] if target.level == 0.5 else []), f"pinball:{target.level}"]
    if isinstance(target, Expectile):
        return [f"expectile:{target.level}"]
    return ["squared-error", "poisson", "gamma", "tweedie:1.5", "log-loss", "brier"]


def _offer(target: Functional) -> str:
    names = _consistent(target)
    if target == Mean():
        return f"Consistent for the mean: --score {listed(names[:4], 'or')}; for probabilities, log-loss or brier."
    return f"Consistent for the {target.name}: --score {listed(names, 'or')}."


def _refusal(text: str, target: Functional, reason: str, advice: str = "") -> ValueError:
    return ValueError(
        f"--score {text!r} is not consistent for the {target.name}: it can rank a wrong model above the true one. "
        f"{reason}\n{_offer(target)}{advice}"
    )
