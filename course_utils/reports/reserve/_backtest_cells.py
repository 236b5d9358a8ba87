"""The cells that hold the methods against what was paid: on the user's earlier diagonals, and on real squares.

There are up to 5 earlier dates, or 3 above 60 periods. The record is that of Schedule P's regular squares, or of the
others if one of the user's running totals is not positive.
"""

from .._document import Document
from .._text import literal
from ._simulation import Simulation

_MOST_REFITS = 30  # of the ensemble, at each earlier date


def own_diagonals(doc: Document, simulation: Simulation, lead: str) -> str | None:
    """Returns why there is no backtest, if there is none."""
    triangle = doc["triangle"]
    options = f"valuations={5 if max(triangle.shape) <= 60 else 3}, rng={simulation.seed}"
    methods = ['methods = {"forecast": cu.forecast_reserve, "Mack": cu.mack}']
    if "ensemble" in doc.variables:
        refits = min(simulation.n_boot, _MOST_REFITS)
        paths = f"cu.fit_ensemble(past).simulate(model, n_paths=2000, n_boot={refits}, rng=rng)"
        methods.append(f'methods["ensemble"] = lambda past, rng: {paths}')
    doc.heading("Backtest on your own diagonals")
    try:
        doc.code(
            *methods,
            f"backtest = cu.backtest(triangle, methods, premium=premium, incurred=incurred, {options})",
        )
    except ValueError as error:
        doc.text("There is none.", literal(error))
        return str(error)
    cases, refused = doc["backtest"].cases, doc["backtest"].refused
    if cases.empty:
        doc.text("There is none.", literal(refused.iloc[0]))
        return str(refused.iloc[0])
    reach = min(triangle.shape[1], (triangle.diagonals + 1) // 2)
    doc.text(
        f"The triangle was cut back to earlier dates, and each method forecast the payments up to development {reach}",
        "from what was known then. `true` is what was then paid, by the origins that have since got that far.",
        "`pit` is the share of the forecast below it: near 0 the forecast was too high, and near 1 too low.",
    )
    doc.code(
        'cases = backtest.cases.rename_axis(["method", "periods_ago"])',
        'amounts(cases[["true", "mean", "q5", "q95"]]).assign(pit=cases["pit"].map("{:.1%}".format))',
    )
    doc.text(
        "The cases are few and share most of their payments, so one surprise can spoil them all. They can expose a",
        "method that is badly off for this book. They cannot show that an interval holds 90%, rank methods that are",
        "close, or say anything of later developments.",
    )
    if lead in cases.index:
        scale = "what had been paid" if doc["premium"] is None else "the premium"
        doc.code(
            f'ax = cu.plots.backtest_intervals(backtest, method="{lead}")',
            'ax.set(xlabel="Periods ago", ylabel="Paid later − median");',
            figures=[f"What was paid against the {lead}'s 90% interval, as a share of {scale}."],
        )
    if len(refused):
        doc.text("These cases have no forecast.")
        doc.code('backtest.refused.rename_axis(["method", "periods_ago"]).to_frame()')
    return None


def real_squares(doc: Document) -> None:
    is_regular = not (doc["triangle"].cumulative() <= 0).any(axis=None)
    kind = (
        "whose running totals and premiums are all positive."
        if is_regular
        else "in which a running total or a premium is zero or negative, as one of your running totals is."
    )
    doc.heading("The record on real squares")
    doc.text(
        "This is not your data. The methods forecast the total reserve of real 10 by 10 squares of US insurers",
        "(CAS Schedule P, accident years 1998 to 2007),",
        kind,
        "`Pool, paid` is the forecast from payments alone, and `Pool, all` has premium and incurred claims too.",
        "`in_50` and `in_90` are the shares of truths in the central intervals, and `below_q75` the share up to the",
        "75% quantile. `crps` is the error in per cent of the premium; lower is better.",
    )
    doc.code(
        f"record = cu.load_schedule_p_backtest(regular={is_regular}).summary(common=False)",
        'shares = record[["in_50", "in_90", "below_q75"]].map("{:.0%}".format)',
        'record[["cases"]].join(shares).join(record["crps"].map("{:.2f}".format))',
    )
    doc.text("The pool's constants were chosen on half of these companies, and all of them shared one decade's luck.")
