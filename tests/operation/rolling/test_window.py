from types import SimpleNamespace

import highspy
import pytest
from operation_plants import profiles_of, run
from pytest import approx

from sunfirm import NoPlanError

PLANT = {
    "solar_field": {"area_m2": 0},
    "thermal_storage": {"size_mwh": 600},
    "power_block": {"size_mw": 20, "performance": {"k1": 0.5}, "min_load": 0.25},
}
FULL = {"start": {"storage": 1.0}, "horizon_hours": 6}


@pytest.mark.parametrize(("demand_mw", "wind_mw"), [(0.5, 0), (12.5, 12)])
@pytest.mark.parametrize("backup", [{}, {"grid_supply": {"price": 100}}])
def test_heat_is_not_hoarded_beside_a_need_below_the_minimum_load(demand_mw, wind_mw, backup):
    """30 h at the minimum load take 300 of the 600 MWh."""
    profiles = profiles_of(field_kw_per_m2=[0] * 30, wind_mw_per_mw=[1] * 30, demand_mw=[demand_mw] * 30)
    result = run(PLANT | backup | {"wind": {"size_mw": wind_mw}}, profiles, "rolling", **FULL)
    assert (result.coverage, result.timeseries["storage_mwh"].iloc[-1]) == approx((1, 300))


PROFILES = profiles_of(field_kw_per_m2=[0] * 8, demand_mw=[10] * 8)


@pytest.mark.parametrize("claim", ["kUnknown", "kInfeasible"])
def test_a_window_that_the_quick_simplex_gives_up_on_is_solved_another_way(claim, monkeypatch):
    status = highspy.Highs.getModelStatus

    def without_presolve(solver):
        failed = solver.getOptionValue("presolve")[1] == "off"
        return getattr(highspy.HighsModelStatus, claim) if failed else status(solver)

    monkeypatch.setattr(highspy.Highs, "getModelStatus", without_presolve)
    plant = PLANT | {"power_block": {"size_mw": 20, "performance": {"k1": 0.5}}}
    assert run(plant, PROFILES, "rolling", **FULL).coverage == approx(1)


def test_an_unknown_status_is_never_called_infeasible(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown)
    monkeypatch.setattr(highspy.Highs, "getInfo", lambda _: SimpleNamespace(max_primal_infeasibility=1.0))
    with pytest.raises(NoPlanError, match=r"HiGHS could not solve a window \(Unknown\)"):
        run(PLANT, PROFILES, "rolling", **FULL)
