"""Verdicts, the printed readings, and the report."""

import math
import re

import numpy as np
import pytest

from flockcore.base.files import no_progress
from flockcore.experiments import reproduce
from flockcore.experiments.claims import optimisation, printed, protocols
from flockcore.experiments.claims.reproducing import PAPERS
from flockcore.experiments.claims.study import Study
from flockcore.experiments.claims.verdicts import Claim, ClaimTarget, about, unit_value, within
from flockcore.experiments.estimates import Estimate, share
from flockcore.flights.flock import Flock
from flockcore.models import MODELS
from flockview.exports.report import markdown_report


@pytest.mark.parametrize(
    ("target", "found", "verdict"),
    [
        (unit_value(0.8), Estimate(0.78, 0.01, 30), "reproduced"),
        (unit_value(0.8), Estimate(0.76, 0.01, 30), "inconclusive"),
        (unit_value(0.8), Estimate(0.8, math.nan, 1), "inconclusive"),
        (unit_value(1), Estimate(0.995, 0.01, 30), "reproduced"),
        (unit_value(0), share([False] * 20), "inconclusive"),
        (unit_value(0), share([False] * 80), "reproduced"),
        (unit_value(0.8), Estimate(0.74, 0.01, 30), "inconclusive"),
        (unit_value(0.8), Estimate(0.72, 0.01, 30), "not reproduced"),
        (unit_value(0.8), Estimate(0.72, 0.01, 2), "inconclusive"),
        (about(100), Estimate(130, 1, 30), "not reproduced"),
        (about(100), Estimate(130, math.nan, 1), "inconclusive"),
        (about(100), Estimate(math.nan, math.nan, 0), "not reproduced"),
        (within(1.2, 0.2), Estimate(1.4, 0, 30), "reproduced"),
        (ClaimTarget("most", 0.5), share([False] * 3), "inconclusive"),
        (ClaimTarget("most", 0.5), share([False] * 10), "not reproduced"),
    ],
)
def test_verdicts(target, found, verdict):
    assert Claim("", target, found).verdict == verdict


@pytest.mark.parametrize(
    ("plain", "model", "values"),
    [
        (printed.PlainMetric, "metric", {}),
        (type("PlainBoids", (printed.PlainMetric, MODELS["boids"]), {}), "boids", {}),
        (printed.TopologicalOneRadius, "topological", {"separation_spread": 0}),
    ],
)
def test_a_printed_variant_differs_from_our_rule_only_where_it_says(plain, model, values):
    flocks = [
        Flock.started(kind(60, values | {"headings": "random"}), 3, 1) for kind in (plain, MODELS[model])
    ]
    for flock in flocks:
        flock.step(20)
    np.testing.assert_allclose(flocks[0].birds.x, flocks[1].birds.x, atol=1e-8)
    assert flocks[0].birds.memory["collisions"] == flocks[1].birds.memory["collisions"]


def test_breaking_a_rule_turns_its_verdicts(bench, monkeypatch):
    def verdicts():
        found = optimisation.optimised_weights(Study(bench, True, no_progress))
        return {
            each.text: each.verdict for each in found if isinstance(each, Claim) and each.reading == "ours"
        }

    monkeypatch.setattr(Study, "count", lambda study, full, quick: quick // 3)
    claims = ["J = (0.234, 0.699, 1): γ(1)", "J = (0.234, 0.699, 1): runs with a collision"]
    whole = verdicts()
    advance = MODELS["metric"].advance

    def without_separation(rule, *arguments):
        rule.values = {**rule.values, "separation": 0.0}
        advance(rule, *arguments)

    monkeypatch.setattr(MODELS["metric"], "advance", without_separation)
    broken = verdicts()
    # So few trials can fail a claim that is far off, but cannot confirm one.
    assert all(whole[text] != "not reproduced" == broken[text] for text in claims)


def test_every_section_gives_claims_even_from_one_trial(bench, monkeypatch):
    monkeypatch.setattr(Study, "count", lambda study, full, quick: 1)
    monkeypatch.setattr("flockcore.experiments.claims.mti.MTI_WARM_UP", 200)
    monkeypatch.setattr(protocols, "WARM_UP", 20)
    monkeypatch.setattr(protocols, "STEPS", 40)
    shares = []
    found = reproduce(quick=True, bench=bench, progress=shares.append)
    assert {row["paper"] for row in found.rows()} == set(PAPERS)
    assert found.as_json()["left_out"] == ["The genetic algorithm"]
    assert np.diff(shares).min() > -1e-9 and shares[-1] == pytest.approx(1)
    # One trial gives no interval, so it confirms nothing.
    assert markdown_report(found).count("inconclusive |") >= found.tally()["inconclusive"] > 0
    assert found.tally()["reproduced"] == 0


def test_the_report_is_one_self_contained_page(command, tmp_path):
    status, found, _ = command("reproduce eyesight --quick --json --out", tmp_path / "new")
    assert status == 0
    speeds = {
        claim["reading"]: claim["verdict"] for claim in found["claims"] if "top speed" in claim["claim"]
    }
    # No runaway in six flights cannot show that under 5% run away.
    assert speeds == {"ours": "inconclusive", "as printed": "not reproduced"}
    assert [claim["ours"] for claim in found["claims"] if "top speed" in claim["claim"]] == [0, 1]
    page = (tmp_path / "new" / "report.html").read_text(encoding="utf-8")
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:", "#eyes"}
    for name in ("claims.csv", "claims.md"):
        assert (tmp_path / "new" / name).read_text(encoding="utf-8").count("Polarisation") == 1


def test_an_error_that_is_only_rounding_is_not_printed():
    assert str(Estimate(1.0, 1.1e-14, 8)) == "1 (no spread)"
    assert str(Estimate(2e-9, 1.1e-9, 8)) == "2e-09 ± 1.1e-09"
    assert str(Estimate(8.85e-16, 2.4e-17, 8)) == "0 (no spread)"
    assert str(Estimate(-8.85e-16, 0.02, 8)) == "0 ± 0.02"
