"""Darwin Core archives, out and in."""

import csv
import io
import zipfile
from pathlib import Path
from xml.etree import ElementTree as xml

import pytest
from conftest import codes, new_lake, run, table, text_of

from fieldkit import FileError, InputError
from fieldkit.store import Store


def member(name, archive="out.zip"):
    with zipfile.ZipFile(archive) as opened:
        return list(csv.DictReader(io.StringIO(opened.read(name).decode())))


def listed(kind, *fields, db="x.db"):
    return [tuple(row[name] for name in fields) for row in run("list", db, kind)["rows"]]


@pytest.mark.parametrize(
    ("details", "size"),
    [
        ({}, ("1", "set")),
        ({"nets": 3}, ("3", "nets")),
        ({"nets": 3, "soak_hours": 14}, ("42", "net hours")),
        ({"nets": 2, "set_time": "18:00", "lift_time": "06:30"}, ("25", "net hours")),
        ({"nets": 2, "net_area_m2": 45}, ("90", "square metres")),
        ({"nets": 2, "net_area_m2": 45, "soak_hours": 10}, ("900", "square metre hours")),
        ({"effort": 200, "effort_unit": "hooks"}, ("200", "hooks")),
    ],
)
def test_an_event_has_the_effort_of_its_set(details, size):
    file, set_id, _ = new_lake()
    if details:
        file.edit(set_id, **details)
    file.export("out.zip")
    assert [(e["sampleSizeValue"], e["sampleSizeUnit"]) for e in member("event.csv")] == [size]


def test_an_event_is_no_more_exact_than_its_set():
    file, set_id, _ = new_lake()
    file.add("station", water="Mere", name="South", latitude=10, longitude=20)
    file.add("set", station="South", date="2024-05-15", date_precision="month")
    file.add("set", station="South", date="2025-07-01", date_precision="year", latitude=10.5, longitude=-20.5)
    file.edit(set_id, set_date="2024-04-01")
    file.export("out.zip")
    assert [(e["eventDate"], e["decimalLatitude"], e["decimalLongitude"]) for e in member("event.csv")] == [
        ("2024-04-01/2024-04-02", "", ""),
        ("2024-05", "10", "20"),
        ("2025", "10.5", "-20.5"),
    ]


def test_a_plus_group_stays_open_and_a_fraction_of_a_fish_is_not_rounded():
    file, set_id, _ = new_lake(lengths=())
    file.add("class", set=set_id, species="CC", lower_cm=40, upper_cm=42, count=0)
    file.add("class", set=set_id, species="CC", lower_cm=42, upper_cm=44, count=0.4)
    file.add("class", set=set_id, species="CC", lower_cm=44, upper_cm=46, count=3, plus_group="yes")
    file.export("out.zip")
    found = member("occurrence.csv")
    assert [(one["individualCount"], one["organismQuantity"]) for one in found] == [("", "0.4"), ("3", "3")]
    facts = member("extendedmeasurementorfact.csv")
    edges = [[f["measurementValue"] for f in facts if f["occurrenceID"] == o["occurrenceID"]] for o in found]
    assert edges == [["42", "44"], ["44"]]


@pytest.mark.parametrize(("total", "caught", "warned"), [(10, 10, False), (3, 3, False), (2, 3, True)])
def test_a_total_does_not_count_its_measured_fish_again(total, caught, warned):
    file, set_id, _ = new_lake(lengths=(20, 25, 30))
    file.add("count", set=set_id, species="CC", count=total, total="yes")
    warnings = [warning.code for warning in file.export("out.zip")]
    counts = [int(one["individualCount"]) for one in member("occurrence.csv")]
    assert sum(counts) == caught and 0 not in counts
    assert ("archive-short-totals" in warnings) == warned


def test_a_total_of_one_mesh_loses_only_the_fish_and_weights_of_that_mesh():
    file, set_id, fish = new_lake(lengths=(20, 25, 30))
    for own, mesh, weight in zip(fish, (40, 40, 60), (100, 200, 400), strict=True):
        file.edit(own, mesh_mm=mesh, weight_g=weight)
    file.add("count", set=set_id, species="CC", mesh_mm=40, count=10, weight_g=1500, total="yes")
    file.export("out.zip")
    assert member("occurrence.csv")[-1]["individualCount"] == "8"
    facts = member("extendedmeasurementorfact.csv")
    assert [f["measurementValue"] for f in facts if f["measurementType"] == "total weight"] == ["1200"]


def test_a_weighed_total_with_no_count_is_not_exported_as_one_fish():
    file, set_id, _ = new_lake()
    file.add("count", set=set_id, species="CC", weight_g=5000, total="yes")
    file.export("out.csv")
    text_of("import", "x.db", "out.csv")
    assert listed("counts", "count", "weight_g") == [(None, 5000)]


@pytest.mark.parametrize(
    ("given", "written", "warnings"),
    [
        ([], "No licence has been granted", ["no-licence"]),
        (["--licence", "cc by 4.0"], "creativecommons.org/licenses/by/4.0/", []),
        (["--licence", "CC0"], "creativecommons.org/publicdomain/zero/1.0/", []),
        (["--licence", "Ask us first"], "Ask us first", ["own-licence"]),
    ],
)
def test_the_archive_has_a_description_and_the_licence_that_the_station_chose(given, written, warnings):
    new_lake()[0].close()
    assert codes(run("export", "lake.db", "out.zip", *given)) == warnings
    dataset = xml.fromstring(zipfile.ZipFile("out.zip").read("eml.xml")).find("dataset")
    assert written in xml.tostring(dataset.find("intellectualRights"), "unicode")
    assert "Mere, 2024" in dataset.findtext("abstract/para")


def test_a_licence_is_not_dropped_unseen_from_another_format():
    new_lake()[0].close()
    with pytest.raises(InputError, match="Only a Darwin Core archive"):
        text_of("export", "lake.db", "out.csv", "--licence", "CC0")


def test_an_archive_imports_back_to_the_same_records_and_adds_nothing_to_its_own_file():
    file, set_id, fish = new_lake()
    file.add("gear", name="Nordic net")
    file.add("station", water="Mere", name="South", latitude=10.25, longitude=20.5)
    file.edit(set_id, gear="Nordic net", label="N 1", nets=3, set_date="2024-04-01", set_time="17:00")
    file.edit(set_id, lift_time="07:00", notes="-wind;\nrain", temp_c=-0.5, depth_m=4, crew="Abebe", ph=7.5)
    file.edit(set_id, latitude=1.5, longitude=2.5, layer="pelagic", secchi_m=0.8, oxygen_mg_l=6, recorder="T")
    file.edit(
        set_id, conductivity_us_cm=300, water_level_m=-2, net_area_m2=45, net_length_m=30, soak_hours=14
    )
    file.edit(fish[0], tag="00:7", notes="=1+1", weight_g=123.456, sex="F", extra={"gill": "ok"}, age=3)
    file.edit(
        fish[0], random="no", maturity="3", gonad_g=5, mesh_mm=40, fate="released", gutted_g=100, eggs=9
    )
    file.edit(fish[1], length_type="FL", length2_cm=27, length2_type="TL", sex="U", fish_no="12", mark="scar")
    file.add("fish", set=set_id, species="CC")
    file.add("reading", fish=fish[0], radius_mm=3.125, annuli_mm="1 2.5")
    file.add("count", set=set_id, species="CC", count=1, weight_g=1.234, checked="no")
    file.add("count", set=set_id, species="CC", weight_g=2500, price_per_kg=3)
    file.add("count", set=set_id, species="CC", count=50, weight_g=9000, total="yes")
    file.add("count", set=set_id, species="CC", count=1, mesh_mm=40, total="yes")
    month = file.add("set", station="South", date="2024-05-03", date_precision="month", purpose="commercial")
    for lower, count in ((10, 0.4), (12, 0), (14, None), (16, 7)):
        file.add("class", set=month, species="CC", lower_cm=lower, upper_cm=lower + 2, count=count)
    file.add(
        "class", set=month, species="CC", lower_cm=18, upper_cm=25, count=2, plus_group="yes", weight_g=90
    )
    file.add("set", station="South", date="2024-06-05", date_precision="week", spoiled="yes", effort=9)
    file.add("set", station="North", date="2024-06-09", notes="SIMULATED", purpose="survey")
    file.add("set", station="North", date="2024-06-09")
    file.export("out.zip")
    result = run("import", "back.db", "out.zip")
    assert codes(result) == ["rings-and-age"] and all(use["field"] for use in result["tables"][0]["columns"])
    for kind in ("sets", "fish", "counts", "classes", "readings", "stations"):
        ours, theirs = (
            sorted(run("list", db, kind)["rows"], key=lambda row: row["id"]) for db in ("lake.db", "back.db")
        )
        assert theirs == ours
    again = run("import", "lake.db", "out.zip")
    assert not any(again["added"].values()) and not any(one["changed"] for one in again["tables"])


@pytest.mark.parametrize("out", [["s.zip"], ["s.csv", "--format", "tropfishr"]])
def test_a_simulated_export_stays_simulated(demo_db, out):
    new_lake()[0].close()
    for _ in range(2):  # it is also known as an export, and written over
        text_of("export", demo_db, *out, "--until", "2024-02-10")
    place = ["--set", "water=Mere", "--set", "species=Carp"] if len(out) > 1 else []
    with pytest.raises(InputError, match="simulated"):
        text_of("import", "lake.db", out[0], *place)
    text_of("import", "new.db", out[0], *place)
    with Store.open(Path("new.db")) as store:
        assert store.simulated


def part(row_type, name, text, core=False, form='ignoreHeaderLines="1"', extra=""):
    """Its element of meta.xml and its file. The first column is the id, and the header row gives the terms."""
    tag = "core" if core else "extension"
    terms = text.split("|")[0].split(",")
    fields = "".join(
        f'<field index="{n}" term="http://rs.tdwg.org/dwc/terms/{t}"/>' for n, t in enumerate(terms) if n
    )
    element = (
        f'<{tag} rowType="http://rs.tdwg.org/dwc/terms/{row_type}" {form}><files><location>{name}</location></files>'
        f'<{"id" if core else "coreid"} index="0"/>{fields}{extra}</{tag}>'
    )
    return element, {name: text.replace("|", "\n")}


def archive(*parts, name="theirs.zip"):
    files = {name: text for _, own in parts for name, text in own.items()}
    files["meta.xml"] = (
        f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{"".join(e for e, _ in parts)}</archive>'
    )
    with zipfile.ZipFile(name, "w") as opened:
        for file, text in files.items():
            opened.writestr(file, text)
    return name


def survey(occurrences, facts="", date="2024-03-05"):
    heads = "id,occurrenceID,scientificName,individualCount,organismQuantity,organismQuantityType,occurrenceStatus"
    return archive(
        part("Event", "e.txt", f"id,eventDate,waterBody,locality|E1,{date},Tana,North", core=True),
        part("Occurrence", "o.txt", f"{heads}|{occurrences}"),
        part(
            "ExtendedMeasurementOrFact",
            "m.txt",
            f"id,occurrenceID,measurementType,measurementValue,measurementUnit|{facts}",
        ),
    )


@pytest.mark.parametrize("unpacked", [False, True])
def test_an_archive_of_events_within_events(unpacked):
    events = (
        "id,parentEventID,eventDate,waterBody,locality,sampleSizeValue,sampleSizeUnit,habitat|"
        "TRIP,,2024-03-05,Tana,North,5,nets,reeds|A,TRIP,,,,2,nets,|B,TRIP,,,,,,|C,TRIP,2024-03-06,,South,,,"
    )
    found = (
        "id,occurrenceID,scientificName,individualCount,occurrenceStatus,sex,catalogNumber|"
        "A,1,Carp,1,present,female,X1|A,2,Carp,1,present,not recorded,|A,3,Perch,12,present,,|B,4,Carp,0,absent,,"
    )
    facts = (
        "id,occurrenceID,measurementType,measurementValue,measurementUnit|A,,Mesh size,4,cm|A,1,fork length,190,mm|"
        "A,1,Total length,215,millimetres|A,1,Body mass,0.125,kg|A,1,age,18,months|A,1,liver weight,2,g|"
        "A,2,Length of biological entity specified elsewhere,30.5,cm|TRIP,,water temperature,68,°F|Z,9,age,1,years"
    )
    path = archive(
        part("Event", "e.txt", events, core=True),
        part("Occurrence", "o.txt", found),
        part("ExtendedMeasurementOrFact", "m.txt", facts),
        part("Multimedia", "photos.txt", "id,identifier|A,a.jpg"),
    )
    if unpacked:
        zipfile.ZipFile(path).extractall(path := "theirs")
    result = run("import", "x.db", path)
    assert sorted(listed("sets", "label", "date", "station", "nets", "temp_c")) == [
        ("A", "2024-03-05", "North", 2, 20),
        ("B", "2024-03-05", "North", None, 20),
        ("C", "2024-03-06", "South", None, 20),
    ]
    assert listed("fish", "length_cm", "length_type", "length2_cm", "weight_g", "age", "sex", "mesh_mm") == [
        (21.5, "TL", 19, 125, 1.5, "F", 40),
        (30.5, None, None, None, None, None, 40),
    ]
    assert listed("counts", "species", "count") == [("Perch", 12)]
    unused = {use["header"] for use in result["tables"][0]["columns"] if not use["field"]}
    assert {"dwc:catalogNumber", "dwc:habitat", "dwc:sex", "fact:liver weight (g)"} <= unused
    assert codes(result) == [
        "archive-empty-events",
        "archive-files-unused",
        "archive-facts-unused",
        "unused-columns",
    ]
    assert not any(run("import", "x.db", path)["added"].values())
    assert run("analyze", "length-frequency", path, "--species", "Carp")["measured"] == 2


def test_an_archive_of_occurrences_follows_its_meta_file():
    fields = {"scientificName": 3, "individualCount": 1, "year": 4, "month": 5, "day": 6, "locality": 2}
    meta = (
        '<core rowType="http://rs.tdwg.org/dwc/terms/Occurrence" encoding="ISO-8859-1" fieldsTerminatedBy="\\t" '
        'fieldsEnclosedBy=""><files><location>a.txt</location><location>b.txt</location></files><id index="0"/>'
        + "".join(f'<field index="{n}" term="http://rs.tdwg.org/dwc/terms/{t}"/>' for t, n in fields.items())
        + '<field term="http://rs.tdwg.org/dwc/terms/waterBody" default="Léman"/></core>'
    ).replace('terms/scientificName"', 'terms/scientificName" default="Carp"')
    files = {
        "a.txt": '1\t1\t"Île\t\t2024\t3\t5\n'.encode("latin-1"),
        "b.txt": b"2\t7\tSud\tPerch\t2024\t3\t6\n",
    }
    facts = part(
        "MeasurementOrFact", "m.txt", "id,measurementType,measurementValue,measurementUnit|1,SL,10,in"
    )
    text_of("import", "x.db", archive((meta, files), facts))
    assert listed("fish", "water", "station", "date", "species", "length_cm", "length_type") == [
        ("Léman", '"Île', "2024-03-05", "Carp", 25.4, "SL")
    ]
    assert listed("counts", "station", "date", "species", "count") == [("Sud", "2024-03-06", "Perch", 7)]


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("2024-03-05T23:30:00-05:00", ("2024-03-05", None, None, None)),
        ("2024-03-04/05", ("2024-03-05", "2024-03-04", None, None)),
        ("2024-03-31T18:00/2024-04-01T06:00", ("2024-04-01", "2024-03-31", "18:00", None)),
        ("2024-02", ("2024-02-15", None, None, "month")),
        ("2024-03-01/2024-03-21", ("2024-03-11", None, None, "month")),
        ("2023", ("2023-07-01", None, None, "year")),
    ],
)
def test_ranges_and_partial_dates(written, stored):
    result = run("import", "x.db", survey("E1,1,Carp,3,,,", date=written))
    assert listed("sets", "date", "set_date", "set_time", "date_precision") == [stored]
    assert bool(codes(result)) == any(stored[1:])


def test_quantities_are_fish_or_weights_by_their_type():
    rows = "E1,1,Carp,,14,individuals,|E1,2,Perch,,2.5,biomass in kg,|E1,3,Pike,4,3,kg,|E1,4,Roach,,,,|E1,5,Ruffe,,,,"
    result = run("import", "x.db", survey(rows, "E1,5,Wet weight biomass,700,g"))
    assert listed("counts", "species", "count", "weight_g") == [
        ("Carp", 14, None),
        ("Perch", None, 2500),
        ("Pike", 4, 3000),
        ("Roach", 1, None),
        ("Ruffe", None, 700),
    ]
    assert codes(result) == ["archive-no-number"]


def test_the_lengths_of_a_counted_occurrence_are_its_subsample():
    text_of(
        "import", "x.db", survey("E1,1,Carp,10,,,", "E1,1,length,20,cm|E1,1,length,20,cm|E1,1,length,22,cm")
    )
    assert (listed("fish", "length_cm"), listed("counts", "count")) == ([(20,), (20,), (22,)], [(7,)])


@pytest.mark.parametrize(
    ("occurrence", "facts", "date", "named"),
    [
        ("E1,1,Carp,,3.2,individuals per hour,", "", "2024-03-05", "individuals per hour"),
        ("E1,1,Carp,3,,,absent", "", "2024-03-05", "absent"),
        ("E1,1,Carp,1,,,", "E1,1,length,3,spans", "2024-03-05", "spans"),
        ("E1,1,Carp,1,,,|E1,2,Carp,1,,,", "E1,1,length,30,cm|E1,2,length,300,", "2024-03-05", "row 3"),
        ("E1,1,Carp,1,,,", "", "2001/2009", "2001/2009"),
        ("E1,1,Carp,1,,,|E9,2,Carp,1,,,", "", "2024-03-05", "row 3"),
    ],
)
def test_what_cannot_be_understood_is_a_bad_row_and_not_a_number(occurrence, facts, date, named):
    with pytest.raises(InputError, match=f"(?s)1 bad row.*{named}"):
        text_of("import", "x.db", survey(occurrence, facts, date))


@pytest.mark.parametrize(
    ("core", "cause"),
    [
        (part("Taxon", "t.txt", "id,scientificName|1,Carp", core=True), "events or of occurrences"),
        ((part("Event", "e.txt", "id", core=True)[0], {}), "does not hold e.txt"),
        (("<core", {}), "meta.xml"),
        (part("Event", "e.txt", "id,parentEventID|A,B|B,A", core=True), "part of itself"),
        (part("Event", "e.txt", "id,locality|A,North|A,South", core=True), "two rows"),
        (part("Event", "e.txt", "id,locality|A,North|B,South, bay", core=True), "row 3"),
    ],
)
def test_a_broken_archive_is_refused_with_its_cause(core, cause):
    with pytest.raises(FileError, match=cause):
        text_of("import", "x.db", archive(core))


def test_an_unpacked_archive_reads_nothing_outside_its_folder():
    table("id,eventDate,waterBody|A,2024-03-05,Tana", "e.txt")
    zipfile.ZipFile(
        archive((part("Event", "../e.txt", "id,eventDate,waterBody", core=True)[0], {}))
    ).extractall("in")
    with pytest.raises(FileError, match="does not hold"):
        text_of("import", "x.db", "in")


def test_an_export_does_not_replace_an_archive_of_other_people():
    new_lake()[0].close()
    with pytest.raises(FileError, match="left alone"):
        text_of("export", "lake.db", survey("E1,1,Carp,3,,,"))
