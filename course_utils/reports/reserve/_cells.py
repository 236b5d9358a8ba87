"""The order of the cells of ``course reserve``, and its main table.

The page shows each member beside the pool, and why any was left out; with premium or incurred claims, the loss ratios
and case reserves; the classical reserves, their factors, and Mack's quantiles of the total; if asked, the ensemble's
weights, the components left out and the total under other weights; the backtests; and the data as it was read, which
above 40 developments only the notebook has. Each step is announced on standard error.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from course_utils.files import read_triangle
from course_utils.reserving.ensembles._fitting import LARGEST

from .._document import Analysis, Document
from .._job import Job
from .._text import counted, listed, literal, name
from . import _backtest_cells, _data_cells, _ensemble_cells, _forecast_cells
from ._companions import Companion, Request, find
from ._simulation import Simulation
from ._summary import RESERVES, Findings

#: Is told of each step as it begins.
Progress = Callable[[str], None]


def write_reserve(job: Job, simulation: Simulation, requests: Sequence[Request], progress: Progress) -> str:
    paid = job.prepare(read_triangle)
    if max(paid.shape) > LARGEST:
        raise ValueError(
            f"The triangle has {paid.shape[0]:,} origins and {paid.shape[1]:,} development periods, but the limit is "
            f"{LARGEST} of each. Make it with longer periods, such as quarters or years."
        )
    companions = [find(request, job, paid) for request in requests]
    return job.run(lambda document: _Reserve(document, job, simulation, companions, progress).analyse())


@dataclass(frozen=True)
class _Reserve:
    doc: Document
    job: Job
    simulation: Simulation
    companions: Sequence[Companion]
    progress: Progress
    refusals: dict[str, str] = field(default_factory=dict)

    def analyse(self) -> Analysis:
        doc = self.doc
        _data_cells.read(doc, self.job, self.companions)
        self._methods()
        order = ["ensemble", "forecast"] if self.simulation.model else ["forecast", "ensemble"]
        lead = next((method for method in order if method in doc.variables), None)
        if lead:
            self.progress("Backtesting on the earlier diagonals")
            self._note("backtest", _backtest_cells.own_diagonals(doc, self.simulation, lead))
            _backtest_cells.real_squares(doc)
        elif "ladder" not in doc.variables:
            raise ValueError(" ".join(["No reserve can be estimated.", *dict.fromkeys(self.refusals.values())]))
        self.progress("Writing the page")
        _data_cells.triangles(doc)
        legend = self._main_table(lead)
        findings = Findings(doc, self.simulation, self.companions, lead, self.refusals)
        summary, exact = findings.summary(self.job.reading["cumulative"]), doc["table"]
        shown = doc["amounts"](exact)
        return Analysis("Claims reserve", self._subject(), summary, findings.limits(), shown, legend, doc.blocks, exact)

    def _methods(self) -> None:
        doc = self.doc
        _forecast_cells.settings(doc, self.simulation)
        self._note("chain ladder", _forecast_cells.chain_ladder(doc))
        if self.simulation.model:
            self._ensemble()
        self.progress("Fitting the forecast")
        self._note("forecast", _forecast_cells.forecast(doc, self.simulation))
        if "forecast" in doc.variables and any(companion.reader for companion in self.companions):
            _forecast_cells.ultimates(doc)
        if "ladder" in doc.variables:
            self._note("standard error", _forecast_cells.mack(doc))
            if doc["premium"] is not None:
                self._note("Cape Cod", _forecast_cells.cape_cod(doc))
        if not self.simulation.model and self.simulation.refits is not None:
            self._ensemble()

    def _ensemble(self) -> None:
        self.progress("Fitting and simulating the ensemble")
        self._note("ensemble", _ensemble_cells.ensemble(self.doc, self.simulation))

    def _note(self, method: str, refusal: str | None) -> None:
        if refusal is not None:
            self.refusals[method] = refusal

    def _subject(self) -> str:
        triangle = self.doc["triangle"]
        kind, origins = "Cumulative" if self.job.reading["cumulative"] else "Incremental", triangle.origins
        return (
            f"{kind} payments in {name(self.job.file.name)}: "
            f"{counted(len(origins), 'origin')}, {literal(origins[0])} to {literal(origins[-1])}, "
            f"by {counted(triangle.shape[1], 'development period')}. Amounts are in the file's unit."
        )

    def _main_table(self, lead: str | None) -> str:
        doc, parts = self.doc, {}
        if "ladder" in doc.variables:
            parts['ladder.reserves["latest"]'] = "`latest` is what has been paid so far"
            parts['ladder.reserves["reserve"].rename("chain_ladder")'] = "`chain_ladder` is the chain ladder's reserve"
        if lead:
            parts[RESERVES[lead]] = f"`mean` is the {lead}'s reserve, followed by its quantiles"
        if "mack" in doc.variables:
            parts['mack.reserves["stderr"].rename("mack_stderr")'] = (
                "`mack_stderr` is the chain ladder's standard error"
            )
        if "cape_cod" in doc.variables:
            parts['cape_cod.reserves["reserve"].rename("cape_cod")'] = "`cape_cod` is Cape Cod's reserve"
        for method, variable in RESERVES.items():
            if method != lead and variable in doc.variables:
                parts[f'{variable}["mean"].rename("{method}")'] = f"`{method}` is the {method}'s mean"
        legend = f"{listed(parts.values())}." + " The origins' quantiles do not add up to the total's." * bool(lead)
        doc.heading("The main table", on_page=False)
        doc.text(legend, on_page=False)
        columns = [f"    {part}," for part in parts]
        doc.code(
            "parts = [", *columns, "]", 'table = pd.concat(parts, axis="columns")', "amounts(table)", on_page=False
        )
        return legend
