"""`memm.power` against simulation. benchmarks/power.py runs the large version."""

from dataclasses import replace

import numpy as np
import pytest

from memm import MemmError, power
from memm.analysis import power_command
from memm.model import sample_of
from memm.model.inference._paths import PathData, through_all
from memm.simulation._biobank import BiobankDesign

DESIGN = BiobankDesign(m=10, q=100, active=16, total=0.3, explained=0.15)
PLANNED = {"genes": 10, "edges": 100, "gene_variance": 0.09, "edge_variance": 0.15}


@pytest.mark.parametrize("sizes", [(350, 0, 0), (120, 600, 600)])
def test_power_and_width_are_those_of_simulated_studies(sizes):
    design = replace(DESIGN, complete=sizes[0], scan_only=sizes[1], outcome_only=sizes[2])
    shares = []
    for seed in range(80):
        data = design.draw(np.random.default_rng(seed))
        sample = sample_of(data.X, data.M, data.y, everyone=True)
        shares.append(through_all(PathData(sample)).estimate.share(0.95))
    foreseen = power(*sizes, **PLANNED).iloc[0]
    assert np.mean([s.p_value < 0.05 for s in shares]) == pytest.approx(foreseen.power, abs=0.15)
    width = np.median([np.ptp(s.proportion[1:]) for s in shares])
    assert width == pytest.approx(foreseen.width, rel=0.2)


def test_without_mediation_power_is_the_level():
    assert power(5000, proportion=0).power[0] == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize(
    "options",
    [{"complete": 10}, {"scan_only": -1}, {"genes": 2.5}, {"gene_variance": 1}, {"alignment": 0}],
)
def test_impossible_designs_are_refused_by_name(options):
    with pytest.raises(MemmError, match=next(iter(options))):
        power(**{"complete": 700, **options})


def test_the_command_prints_the_figures_and_draws_them(tmp_path):
    text = power_command(350, 600, 0, tmp_path / "plot.svg", proportion=0.4, **PLANNED)
    assert f"level: {power(350, 600, **PLANNED).power[0]:.2f}" in text
    assert "With 600 scan only" in (tmp_path / "plot.svg").read_text()
