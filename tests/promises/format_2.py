"""A file with a value in every field of format 2. It made format-2.db, from which format-2.json was listed."""

from pathlib import Path

import fieldkit

SHEET = "date,water,station,species,fish_no,length_cm,weight_g\n" + "".join(
    f"2024-05-14,Mere,North,Cyprinus carpio,{row}\n" for row in ("1,26.4,221", "2,30.1,3270", "3,22,128")
)
SHORE = '{"type": "Polygon", "coordinates": [[[39.3, 38.4], [39.5, 38.4], [39.4, 38.5], [39.3, 38.4]]]}'


def values(text):
    return dict(pair.split("=") for pair in text.split("; "))


def fill(path):
    """Returns the open file."""
    file = fieldkit.open(path, create=True)
    file.add(
        "water",
        name="Mere",
        shoreline=SHORE,
        **values("introduction=Deep.; remarks=Low water.; recommendations=Wait."),
    )
    file.add("stratum", **values("water=Mere; from_m=0; to_m=3; area_ha=120"))
    file.add("station", **values("water=Mere; name=North; plan_days=7; plan_sets=2"))
    file.add(
        "species",
        **values(
            "name=Cyprinus carpio; stock_cm=28; quality_cm=41; ws_a=-4.639; ws_b=2.92; ws_from_cm=20; keypad=1"
        ),
    )
    file.add("gear", name="Nordic")
    effort = (
        "set_date=2024-03-31; soak_hours=38; net_area_m2=45; net_length_m=30; effort=200; effort_unit=hooks"
    )
    water = "secchi_m=1.5; oxygen_mg_l=8.1; ph=7.9; conductivity_us_cm=410; water_level_m=1238.2"
    where = (
        "station=North; date=2024-04-02; date_precision=day; latitude=38.48; longitude=39.41; layer=pelagic"
    )
    net = file.add("set", **values(f"{where}; {effort}; {water}; recorder=Ayşe"), unread={"depth_m": "rod"})
    catch = {"set": net, "species": "Cyprinus carpio"}
    sizes = (
        "fish_no=007; length_cm=40; weight_g=900; gutted_g=780; eggs=91000; length2_cm=36; length2_type=FL"
    )
    fish = file.add("fish", **catch, **values(sizes), unread={"sex": "X"})
    file.add("ageing", fish=fish, **values("number=1; age=4; reader=AB; structure=otolith"))
    file.add("ageing", fish=fish, **values("number=2; age=5; reader=CD; structure=scale"))
    file.add("count", **catch, **values("count=12; total=yes; price_per_kg=2.5"))
    period = "water=Mere; first_date=2024-04-01; last_date=2024-04-30; boats=3; days=20"
    file.add("activity", **values(f"{period}; gear=Nordic; station=North; price_per_kg=2"))
    study = "species=Cyprinus carpio; place=Ayalew; citation=A study; sex=F; length_type=TL"
    file.add("published", **values(f"{study}; linf=41; k=0.52; t0=-0.29; m=0.55; a=0.0565; b=2.53; l50=23.4"))
    stock = "water=Mere; species=Cyprinus carpio; m_sd=0.2; events=2024-04-01/2024-04-05 2024-06-03"
    file.add(
        "settings", **values(f"{stock}; introduction=Stocked.; remarks=Thin.; recommendations=Larger mesh.")
    )
    return file


def with_history(path):
    """Also a sheet in two versions, another laptop's copy of the second, and a step."""
    sheet = Path("carp.csv")
    with fill(path) as file, fieldkit.open("other.db", create=True) as other:
        sheet.write_text(SHEET)
        file.import_tables(sheet)
        sheet.write_text(SHEET.replace(",22,", ",23,"))
        file.import_tables(sheet, mode="replace")
        other.import_tables(sheet)
        other.edit(other.rows("fish")[0]["id"], age=3)
        file.sync("other.db", pull=True)
        file.edit_many([row["id"] for row in file.rows("fish", since="2024-05")], sex="F")
