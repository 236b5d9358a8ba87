"""The workers' compensation claims of the case study, from either source."""

from typing import Literal

import pandas as pd

from ._claims_file import FILTERED_ROWS, read_claims_file
from ._locations import locate_claims_file
from ._simulator import simulate_workers_comp

_SEED = 0


def load_workers_comp(source: Literal["simulated", "openml"] = "simulated") -> pd.DataFrame:
    """82,017 workers' compensation claims: 61,513 to train on and 20,504 to test.

    ``source="simulated"`` is one fixed draw of ``simulate_workers_comp``, and needs no download. ``source="openml"`` is
    the guide's data (OpenML 42876, synthetic claims by Colin Priest) with the guide's split. It is read from the folder
    that the environment variable ``COURSE_DATA`` names or, if that is not set, from the cache; ``course fetch``
    downloads it. One source never stands in for the other, and ``attrs["source"]`` says which one a frame holds.

    Both have the same columns: ``WORKERS_COMP_FEATURES``, ``WeeklyPay``, ``InitialCaseEstimate``, ``DateOfAccident``,
    the response ``UltimateIncurredClaimCost``, and ``split``, "train" or "test". A claim is kept if its weekly pay is
    at least 200 and its weekly hours are at least 20. The features are:

    - ``Age``, ``HourOfAccident``, ``DaysWorkedPerWeek``: whole numbers.
    - ``HoursPerWeek``, ``DependentChildren``: capped at 60 and at 4.
    - ``LogWeeklyPay``: log(1 + weekly pay). ``LogInitial``: log of the initial case estimate. ``LogDelay``: log(1 +
      days from the accident to its report).
    - Factors: ``Gender`` (F, M), ``MaritalStatus`` (M, S, U), ``PartTimeFullTime`` (F, P) and ``WeekDayOfAccident``,
      from 1 for Monday to 7.

    Your own copy of the OpenML file may be CSV or ARFF, gzipped or not; in UTF-8, UTF-16 with a byte-order mark or a
    Western code page; with commas, semicolons, tabs or bars; with extra columns, in any order; with or without cents.
    Dates must look like 2005-01-13 09:00:00 or 2005-01-13T09:00:00Z.

    It is refused, with the cause, if it is empty, cut short, binary or a web page, or has decimal commas, text above
    the header, a missing or renamed column, or a missing or impossible value. It must have 100,000 rows, and 82,017
    after the filter, in their original order, since the split lists positions. The order is checked by a hash of
    ``Age``, so an edited but plausible cost goes unnoticed.

    Source: Fissler, Lorentzen and Mayer (2023), Listing 1 and section 3.3.

    >>> claims = load_workers_comp(source="simulated")
    >>> claims["split"].value_counts().to_dict()
    {'train': 61513, 'test': 20504}
    """
    if source == "simulated":
        return simulate_workers_comp(FILTERED_ROWS, rng=_SEED)
    if source == "openml":
        return read_claims_file(locate_claims_file())
    raise ValueError(f'source must be "simulated" or "openml", not {source!r}.')
