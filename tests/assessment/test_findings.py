"""What an assessment says of the records that it was given."""

import numpy as np
from conftest import codes, run, table


def assessed(header, places):
    """Forty fish at each place."""
    rng = np.random.default_rng(0)
    rows = [f"Mere,North,Perch,{rng.gamma(16, 1.5):.1f},{place}" for place in places for _ in range(40)]
    return run("assess", table("|".join([f"water,station,species,length_cm,{header}", *rows])))


def test_five_months_are_five_though_two_fleets_were_sampled_in_each():
    places = [
        f"2024-0{month}-10,{fleet},{fleet}" for month in range(1, 6) for fleet in ("survey", "commercial")
    ]
    assert "too-few-months" in codes(assessed("date,purpose,set", places))


def test_gears_that_are_fitted_as_one_are_named():
    found = assessed("date,gear", ["2024-04-02,Fyke", "2024-04-03,Seine"])
    assert [
        "Fyke, Seine" in one["message"] for one in found["warnings"] if one["code"] == "several-gears"
    ] == [True]


def test_too_many_meshes_are_not_called_unrecorded():
    found = assessed("date,mesh_mm", [f"2024-04-02,{mesh}" for mesh in range(20, 40)])
    assert ["20 mesh sizes" in one["message"] for one in found["warnings"] if one["code"] == "no-meshes"] == [
        True
    ]
