"""What the report holds, in the order in which it is read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from analysis.judge.duels import absences, duels_of
from analysis.judge.official import official_scores
from analysis.judge.overall import rank_overall
from analysis.judge.ranking import Contest, competition_scores, rank_algorithms
from analysis.load.outcomes import outcomes, read_all_curves
from analysis.load.problems import Problem
from analysis.load.samples import RELATIVE_FLOOR
from analysis.load.study import Study
from analysis.load.sweeps import find_sweeps
from analysis.show.figures import (
    critical_difference,
    dynamics,
    infinite,
    performance,
    population,
    searches,
    sensitivity,
)
from analysis.show.figures.lines import has_bands
from analysis.show.figures.looks import Look, looks_for
from analysis.show.figures.sheet import Sheet
from analysis.show.reporting import provenance
from analysis.show.reporting.font import quick_fonts
from analysis.show.reporting.page import Page
from analysis.show.reporting.verdict import Evidence, overall_verdict, verdict
from analysis.show.tables import designs, times
from analysis.show.tables.agreement import hold_against_published
from analysis.show.tables.errors import summarise
from analysis.show.tables.grid import Grid
from analysis.show.tables.mean_ranks import tabulate_ranking
from analysis.show.tables.signs import comparison_grid
from analysis.show.tables.standings import official_grid, overall_grid
from rde_mpi.console import count
from rde_mpi.store import Run, safe_name

_PANELS_PER_FIGURE = 30
_MAX_QUANTITIES = 12
_MEANINGS = {
    "diversity": "Diversity is the RMS distance from the population's centroid.",
    "success_rate": "The success rate is the share of trials that are kept.",
    "share_feasible": "Feasible members are a share of the population.",
    "memory_f": "A memory is the mean of its cells.",
    "gamma": "γ is the share of RDE's trials that use its ordered mutation.",
    "phase": "The phase is the one that most runs are in.",
}


def make_report(
    study: Study,
    folder: Path,
    baseline: str | None,
    *,
    alpha: float,
    holm: bool,
    project: set[Problem] | None,
) -> str:
    """Save the figures in `folder`, and return the page."""
    with quick_fonts() as fonts:
        page = Page(folder, fonts)
        _fill(page, study, baseline, alpha, holm, project)
        return page.finish(is_large=len(study.problems) > 3)


def _fill(
    page: Page,
    study: Study,
    baseline: str | None,
    alpha: float,
    holm: bool,
    project: set[Problem] | None,
) -> None:
    looks = looks_for(study)
    parts = study.by_setting()
    chapters = [_Chapter(page, part, looks, baseline, alpha, holm) for part in parts.values()]
    labels = study.algorithms
    who = ", ".join(labels) if len(labels) < 4 else count(len(labels), "algorithm")
    page.title = f"{who} on {', '.join(dict.fromkeys(setting.suite for setting in parts))}"

    contests = [Contest(each.found, each.ranking) for each in chapters if each.ranking]
    page.section("Verdict")
    if overall := rank_overall(contests):
        context = f"All {len(contests)} settings, {count(overall.n_functions, 'function')}"
        page.box("verdict", context, partial(overall_verdict, overall, alpha, baseline))
        page.table(overall_grid(overall, contests))
    for chapter in chapters:
        chapter.verdict()
    if notes := study.notes + absences(study) + study.caveats:
        page.box("warning", "", lambda: ("Bear in mind", notes))
    if scores := official_scores(contests):
        page.section("Official scores")
        for score in scores:
            page.table(official_grid(score))
    for chapter in chapters:
        if len(chapters) > 1:
            page.chapter(str(chapter.setting))
        chapter.results()
        chapter.failures()
        chapter.sweeps()
        chapter.distributions()
        chapter.ranks()
        chapter.timing()
        if len(chapters) == 1:
            _jobs(page, study)
        chapter.outside_box()
        chapter.inside_runs()
        chapter.groups()
        chapter.populations(project)
    if len(chapters) > 1:
        page.chapter("All settings")
        _jobs(page, study)
    page.section("Provenance")
    page.table(partial(provenance.algorithms, study))
    page.table(partial(provenance.environment, study))


def _jobs(page: Page, study: Study) -> None:
    if times.timed(study.runs):
        page.table(lambda: times.per_job(study)[1])
        with page.folded("Time per rank"):
            page.table(lambda: times.per_rank(study)[1])


class _Chapter:
    """The sections on one suite, dimension and budget."""

    def __init__(
        self,
        page: Page,
        study: Study,
        looks: dict[str, Look],
        baseline: str | None,
        alpha: float,
        holm: bool,
    ) -> None:
        self.page, self.study, self.looks, self.alpha, self.holm = page, study, looks, alpha, holm
        self.given_baseline = baseline
        self.baseline = baseline if baseline in study.algorithms else study.algorithms[0]
        self.setting = study.problems[0].setting
        self.found, self.curves = outcomes(study), read_all_curves(study)
        self.ranking = rank_algorithms(study, self.found, alpha)
        self.scores = (
            competition_scores(self.ranking, self.found, self.curves) if self.ranking else None
        )

    def verdict(self) -> None:
        context = f"{self.setting}, {count(len(self.study.problems), 'function')}"
        evidence = Evidence(
            self.study, self.found, self.curves, self.ranking, self.scores, self.alpha, self.holm
        )
        self.page.box("verdict", context, partial(verdict, evidence, self.given_baseline))

    def results(self) -> None:
        page, study, found = self.page, self.study, self.found
        page.section("Results")
        if len(study.algorithms) == 1:
            page.table(summarise(study, found, self.baseline)[1])
            for grid in hold_against_published(study)[1]:
                page.table(grid)
        else:
            page.table(self._comparison)
            with page.folded("Median, best and worst of each algorithm"):
                for label in study.algorithms:
                    page.table(summarise(study, found, label)[1])

        own = study.only(s for s in study.samples.values() if s.series.seed is not None)
        # The best point of a benchmark function interests nobody.
        if named := [problem for problem in own.problems if problem.title]:
            with page.folded("Best designs"):
                for problem in named:
                    page.table(designs.best_designs(own.on(problem))[1])

    def failures(self) -> None:
        if self.study.has_failures:
            self.page.section("Failed evaluations")
            self.page.table(designs.failures(self.study))

    def _comparison(self) -> Grid:
        duels = duels_of(self.baseline, self.found, alpha=self.alpha, holm=self.holm)
        return comparison_grid(self.study, self.found, self.baseline, duels, signs_first=True)

    def sweeps(self) -> None:
        for number, sweep in enumerate(find_sweeps(self.study), start=1):
            if number == 1:
                self.page.section("Sensitivity")
            n_functions = len(sweep.study.problems)
            ranked = (
                f"Mean rank among the {len(sweep.params)} settings, over {n_functions} functions"
            )
            rises = n_functions == 1 and any(s.sign < 0 for s in sweep.study.samples.values())
            caption = (
                f"{ranked if n_functions > 1 else 'Median and quartiles of the runs'}; "
                f"{'higher' if rises else 'lower'} is better. "
                "A line joins settings that differ only in the panel's parameter."
            )
            if sweep.version:
                age = "an earlier" if sweep.is_outdated else "the latest"
                caption += f" Only the labels that ran {age} version of the code are drawn."
            self._figure(
                f"sensitivity-{number}" if number > 1 else "sensitivity",
                partial(sensitivity.sensitivity, sweep=sweep),
                caption,
            )

    def distributions(self) -> None:
        study, looks, curves = self.study.with_runs(), self.looks, self.curves
        if not study.samples:
            return
        with_errors = [sample for sample in study.samples.values() if sample.has_optimum]
        first = (with_errors or list(study.samples.values()))[0]
        is_relative = first.problem.variant is not None and first.given_floor is None
        remarks = " Errors are measured from the best known value." if first.problem.variant else ""
        if with_errors and first.floor:
            floor = f"{RELATIVE_FLOOR:g} of that value" if is_relative else f"{first.floor:g}"
            remarks += f" On a log axis, an error of 0 is drawn at {floor}."
        if failures := infinite.describe(study):
            remarks += f" {failures}"
        has_curves = any(len(own.evals) > 1 for own in curves.values())

        constrained = [problem for problem in study.problems if problem.is_constrained]
        if has_curves:
            self.page.section("Convergence")
            strokes = " A stroke marks where a run became feasible." if constrained else ""
            self._paged(
                "convergence",
                study.problems,
                lambda some, sheet: performance.convergence(sheet, study.at(some), looks, curves),
                f"{_median(len(study.algorithms))} of the runs. "
                f"The first 2% of the budget may lie above the axis.{strokes}{remarks}",
            )
        if constrained:
            self.page.section("Feasibility")
            self._paged(
                "feasibility",
                constrained,
                lambda some, sheet: performance.feasibility(sheet, study.at(some), looks),
                "The share of runs that have found a feasible design.",
            )
        if any(len(sample.runs) > 1 for sample in study.samples.values()):
            self.page.section("Box plots")
            self._paged(
                "box-plots",
                study.problems,
                lambda some, sheet: performance.box_plots(sheet, study.at(some), looks),
                "Median (the marker), quartiles, whiskers up to 1.5 times their range, and the "
                f"runs beyond.{remarks}",
            )
        if has_curves and study.shared_problems:
            targets = performance.targets(first)
            origin = "above the optimum" if with_errors else "above the best value found"
            if is_relative:
                targets = targets * RELATIVE_FLOOR / first.floor
                origin = "times the best known value above that value"
            elif study.has_maxima or 0 < len(with_errors) < len(study.samples):
                origin = "short of the optimum, or of the best value found where none is known"
            self.page.section("Runtime ECDFs")
            self._figure(
                "ecdf",
                partial(performance.runtime_ecdf, study=study, looks=looks, curves=curves),
                f"The share of {len(targets)} targets, log-spaced from {targets[-1]:g} to "
                f"{targets[0]:g} {origin}, that "
                "runs have reached, on the functions that all algorithms have. Higher is better.",
            )

    def ranks(self) -> None:
        ranking, scores = self.ranking, self.scores
        if not (ranking and scores):
            return
        self.page.section("Ranks")
        if not ranking.too_few:
            test = "the signed-rank test" if ranking.duel else "Nemenyi's critical difference (CD)"
            self._figure(
                "critical-difference",
                partial(
                    critical_difference.critical_difference,
                    ranking=ranking,
                    found=self.found,
                    looks=self.looks,
                ),
                f"Mean ranks, the best on the left. A bar joins algorithms that {test} does not "
                f"separate at {self.alpha:g}.",
            )
        self.page.table(
            lambda: tabulate_ranking(ranking, scores, self.found, self.curves, self.baseline)[1]
        )

    def timing(self) -> None:
        seconds = {
            key: float(np.mean([run.provenance["seconds"] for run in runs]))
            for key, sample in self.study.samples.items()
            if (runs := times.timed(sample.runs))
        }
        if seconds:
            self.page.section("Timing")
            draw = partial(
                performance.by_function, values=seconds, what="Seconds per run", looks=self.looks
            )
            self._figure("timing", draw, "Mean wall time of a run, storing included.")
            with self.page.folded("Time per function"):
                self.page.table(lambda: times.per_function(self.study)[1])

    def outside_box(self) -> None:
        shares = {
            key: 100 * sum(r.n_out_of_bounds or 0 for r in s.runs) / sum(r.n_evals for r in s.runs)
            for key, s in self.study.samples.items()
            if s.left_box
        }
        if shares:
            self.page.section("Outside the box")
            self.page.table(provenance.outside_box(self.study))
            what = "Evaluations outside the box (%)"
            draw = partial(performance.by_function, values=shares, what=what, looks=self.looks)
            self._figure("outside-box", draw, "Where there is no marker, all runs stayed inside.")

    def inside_runs(self) -> None:
        traces = dict(list(dynamics.read_traces(self.study).items())[:_MAX_QUANTITIES])
        if not traces:
            return
        self.page.section("Inside the runs")
        looks = infinite.counted_in_names(self.looks, self.study, dynamics.MAX_RUNS)
        basis = f"of up to {dynamics.MAX_RUNS} runs per function"
        n_drawn = len({label for trace in traces.values() for label, _ in trace})
        self._figure(
            "dynamics",
            partial(dynamics.overview, traces=traces, looks=looks),
            f"{_median(n_drawn)} {basis}, over all functions. "
            + " ".join(_MEANINGS[name] for name in traces if name in _MEANINGS),
        )
        for name, trace in traces.items():
            problems = sorted({problem for _, problem in trace})
            if name != "size" and len(problems) > 1:
                with self.page.folded(f"{dynamics.TITLES.get(name, name)} on each function"):
                    middle = _median(len({label for label, _ in trace}))
                    self._paged(
                        safe_name(
                            name.replace("_", "-") if name in dynamics.TITLES else f"own-{name}"
                        ),
                        problems,
                        partial(self._draw_quantity, name, trace),
                        f"{'The commonest phase' if name == 'phase' else middle} {basis}.",
                    )

    def _draw_quantity(
        self, name: str, trace: dynamics.Trace, problems: list[Problem], sheet: Sheet
    ) -> None:
        own = {key: runs for key, runs in trace.items() if key[1] in problems}
        looks = infinite.counted_in_names(self.looks, self.study.at(problems), dynamics.MAX_RUNS)
        dynamics.per_function(sheet, name, own, looks)

    def groups(self) -> None:
        chosen = searches.runs_to_chart(self.study)
        if chosen:
            self.page.section("Groups and phases")
        for label, runs in chosen.items():
            self._paged(
                f"groups-{safe_name(label)}",
                sorted(runs),
                partial(_draw_searches, runs),
                f"The first run of {label}: the variables that it moves, and by which kind of "
                "search. The others rest at the best point.",
            )

    def populations(self, problems: set[Problem] | None) -> None:
        chosen = population.runs_to_project(self.study, problems)
        if not chosen:
            return
        self.page.section("Populations")
        self.page.paragraph(
            "One run of each algorithm at several shares of the budget, projected on the two "
            "directions in which it spreads most around the best point that it found (the cross). "
            "Grey is the snapshot before, and each panel zooms to hold both."
        )
        for label, (problem, run) in chosen.items():
            draw = partial(population.population, problem=problem, run=run, look=self.looks[label])
            self._figure(f"population-{safe_name(label)}", draw, "")

    def _paged(
        self,
        name: str,
        problems: list[Problem],
        draw: Callable[[list[Problem], Sheet], None],
        caption: str,
    ) -> None:
        starts = range(0, len(problems), _PANELS_PER_FIGURE)
        for number, start in enumerate(starts, start=1):
            own = partial(draw, problems[start : start + _PANELS_PER_FIGURE])
            self._figure(f"{name}-{number}" if len(starts) > 1 else name, own, caption)

    def _figure(self, name: str, draw: Callable[[Sheet], None], caption: str) -> None:
        suite, dim, budget, is_own = self.setting
        parts = [safe_name(suite.replace(" ", "-") if is_own and not dim else suite)]
        parts += [f"{letter}{number}" for letter, number in (("d", dim), ("e", budget)) if number]
        self.page.figure("-".join([*parts, name]), draw, caption)


def _draw_searches(runs: dict[Problem, Run], problems: list[Problem], sheet: Sheet) -> None:
    searches.chart(sheet, {problem: runs[problem] for problem in problems})


def _median(n_algorithms: int) -> str:
    return "Median and quartiles" if has_bands(n_algorithms) else "Median"
