import numpy as np

import analysis
import rde_mpi
from analysis.show.figures.searches import PHASES, phases_by_variable
from cython_core.split.searches import Phase


def test_the_report_charts_each_group_as_a_band_of_variables(tmp_path):
    def pairs(x):
        return (x[:, 0] + x[:, 51]) ** 2 + x[:, 1:51].sum(axis=1) ** 2

    job = {"bounds": [(-1, 2)] * 52, "vectorized": True, "max_evals": 20_000, "runs": 1, "seed": 1}
    runs = rde_mpi.benchmark(["rde-split"], problem=pairs, **job, out=tmp_path / "results")
    chart = phases_by_variable(runs[0])
    bands = {tuple(np.flatnonzero(~np.isnan(step))) for step in chart.T}
    assert bands == {tuple(range(52)), (0, 1), tuple(range(2, 52))}
    assert set(chart[~np.isnan(chart)]) | {Phase.SQP} == set(Phase) == set(range(len(PHASES)))
    analysis.report(runs, out=tmp_path / "report")
    page = (tmp_path / "report/report.html").read_text()
    assert "Groups and phases" in page
    assert "searched_0" not in page
