"""The kinds of record, with their fields and natural keys."""

import re
from dataclasses import dataclass
from functools import cached_property

from fieldkit.errors import InputError
from fieldkit.records.fields import Field
from fieldkit.wording import say

_POSITION = ("latitude", "longitude")
LONGEST_FISH_CM = 1000
HEAVIEST_FISH_G = 2e6
LONGEST_SOAK_HOURS = 24 * 366
MOST_AGEINGS = 20


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    plural: str
    table: str
    own_fields: tuple[Field, ...]
    key: tuple[str, ...] | None = None
    """The fields whose hash is the id, for kinds that two laptops may both add."""

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {field.name: field for field in (*self.own_fields, Field("deleted", "deleted", "bool"))}

    @cached_property
    def units(self) -> dict[str, tuple[str, ...]]:
        """What one edit changes: a column, or columns that only make sense together."""
        single: dict[str, tuple[str, ...]] = {name: (name,) for name in self.fields if name not in _POSITION}
        return {**single, "position": _POSITION} if "latitude" in self.fields else single

    @property
    def in_words(self) -> str:
        return say(f"kind.{self.name}")

    @property
    def plural_in_words(self) -> str:
        return say(f"kinds.{self.plural}")

    @property
    def named(self) -> bool:
        return "same_as" in self.fields

    @property
    def of_a_fish(self) -> bool:
        return "fish_id" in self.fields

    @property
    def claimed(self) -> bool:
        """Whether imports claim these rows, so that undoing one can withdraw them."""
        return self.name == "set" or "set_id" in self.fields

    @cached_property
    def parents(self) -> dict[str, "Kind"]:
        refs = [field for field in self.own_fields if field.type == "ref" and field.topic != self.name]
        return {field.name: KINDS[field.topic] for field in refs}

    def public_id(self, row_id: int) -> str:
        """Prefixed text, because spreadsheets round long numbers."""
        return f"{self.name}-{(row_id & 0xFFFFFFFFFFFFFFFF).to_bytes(8).hex()}"


def _ref(kind: str, required: bool = True) -> Field:
    return Field(f"{kind}_id", kind, "ref", required, topic=kind)


def _named(kind: str, label: str = "name") -> tuple[Field, ...]:
    return Field("name", label, "name", required=True), Field("same_as", "same-as", "ref", topic=kind)


def _length(name: str, label: str, least: float | None = None, required: bool = False) -> Field:
    return Field(name, label, "real", required, least, LONGEST_FISH_CM, unit="cm")


_NOTES = Field("notes", "notes")
_MESH = Field("mesh_mm", "stretched-mesh", "real", most=1000, unit="mm")
_TEMPERATURE = Field("temp_c", "water-temperature", "real", least=-3, most=50, unit="c")
_DEPTH = Field("depth_m", "depth", "real", least=0, most=2000, unit="m")
_LENGTH_TYPE = Field("length_type", "length-type", "choice", topic="length_type")
_SEX = Field("sex", "sex", "choice", topic="sex")
_FATE = Field("fate", "fate", "choice", topic="fate")
_LATITUDE = Field("latitude", "latitude", "real", least=-90, most=90)
_LONGITUDE = Field("longitude", "longitude", "real", least=-180, most=180)
_PRICE = Field("price_per_kg", "price-per-kg", "real", least=0)
_UNREAD = Field("unread", "text-that-could-not-be", "extra")
_FLAG = Field("flag", "flag", "flag")
_CONFIRMED = Field("confirmed", "confirmed-as-right", "bool")
PARAGRAPHS = tuple(Field(name, name) for name in ("introduction", "remarks", "recommendations"))
_GROWTH = (
    _length("linf", "linf"),
    Field("k", "k-per-year", "real", most=50),
    Field("t0", "t0-in-years", "real", least=-50, most=50),
    Field("m", "m-per-year", "real", most=50),
)
_L50 = _length("l50", "length-at-50-maturity")
_WEIGHT_CURVE = (Field("a", "length-weight-a", "real"), Field("b", "length-weight-b", "real", most=6))

WATER = Kind(
    "water",
    "waters",
    "water",
    (
        *_named("water"),
        Field("area_ha", "area", "real", unit="ha"),
        _TEMPERATURE,
        _NOTES,
        Field("shoreline", "shoreline", "shoreline"),
        *PARAGRAPHS,
    ),
    key=("name",),
)

STRATUM = Kind(
    "stratum",
    "strata",
    "stratum",
    (
        _ref("water"),
        Field("from_m", "from-depth", "real", True, least=0, most=2000, unit="m"),
        Field("to_m", "to-depth", "real", True, most=2000, unit="m"),
        Field("area_ha", "area", "real", unit="ha"),
    ),
    key=("water_id", "from_m"),
)

STATION = Kind(
    "station",
    "stations",
    "station",
    (
        _ref("water"),
        *_named("station"),
        _LATITUDE,
        _LONGITUDE,
        _DEPTH,
        _NOTES,
        Field("plan_days", "days-between-planned-visits", "int", most=3660),
        Field("plan_sets", "sets-at-each-visit", "int", most=1000),
    ),
    key=("water_id", "name"),
)

SPECIES = Kind(
    "species",
    "species",
    "species",
    (
        *_named("species", "scientific-name"),
        Field("local_name", "local-name", "name"),
        Field("code", "short-code", "name"),
        _length("min_length_cm", "smallest-likely-length"),
        _length("max_length_cm", "largest-likely-length"),
        Field("length_type", "analysed-as", "choice", topic="length_type"),
        Field("tl_per_fl", "tl-fl-slope", "real", most=2),
        Field("tl_at_zero_fl", "tl-fl-intercept", "real", least=-20, most=20, unit="cm"),
        Field("tl_per_sl", "tl-sl-slope", "real", most=2),
        Field("tl_at_zero_sl", "tl-sl-intercept", "real", least=-20, most=20, unit="cm"),
        Field("mature_stage", "first-mature-stage", "int", most=9),
        _NOTES,
        _length("stock_cm", "stock-length"),
        _length("quality_cm", "quality-length"),
        Field("ws_a", "standard-weight-a-log-0", "real", least=-12, most=0),
        Field("ws_b", "standard-weight-b", "real", most=6),
        _length("ws_from_cm", "standard-weight-from"),
        Field("keypad", "number-on-the-keypad", "int", most=9999),
    ),
    key=("name",),
)

GEAR = Kind("gear", "gears", "gear", (*_named("gear"), Field("kind", "kind", "name"), _NOTES), key=("name",))

PANEL = Kind(
    "panel",
    "panels",
    "panel",
    (
        _ref("gear"),
        Field("mesh_mm", "stretched-mesh", "real", True, most=1000, unit="mm"),
        Field("length_m", "panel-length", "real", most=100_000, unit="m"),
        Field("height_m", "height", "real", most=200, unit="m"),
    ),
    key=("gear_id", "mesh_mm"),
)

SET = Kind(
    "set",
    "sets",
    "net_set",
    (
        _ref("station"),
        Field("date", "date-lifted", "date", required=True),
        _ref("gear", required=False),
        Field("label", "label", "name"),
        Field("nets", "number-of-nets", "real", most=10_000),
        Field("set_time", "set-time", "time"),
        Field("lift_time", "lift-time", "time"),
        Field("purpose", "purpose", "choice", topic="purpose"),
        Field("spoiled", "spoiled", "bool"),
        _TEMPERATURE,
        _DEPTH,
        Field("crew", "crew-or-boat", "name"),
        _NOTES,
        Field("date_precision", "date-known-only-to-the", "choice", topic="precision"),
        Field("set_date", "date-set", "date"),
        Field("soak_hours", "soak", "real", most=LONGEST_SOAK_HOURS, unit="h"),
        Field("net_area_m2", "area-of-each-net", "real", most=1e7, unit="m2"),
        Field("net_length_m", "length-of-each-net", "real", most=100_000, unit="m"),
        Field("effort", "other-effort", "real", most=1e9),
        Field("effort_unit", "unit-of-that-effort", "name"),
        _LATITUDE,
        _LONGITUDE,
        Field("layer", "bottom-or-pelagic", "choice", topic="layer"),
        Field("secchi_m", "secchi-depth", "real", least=0, most=80, unit="m"),
        Field("oxygen_mg_l", "oxygen-in-mg-l", "real", least=0, most=30),
        Field("ph", "ph", "real", most=14),
        Field("conductivity_us_cm", "conductivity-in-s-cm", "real", least=0, most=300_000),
        Field("water_level_m", "water-level", "real", least=-500, most=6000, unit="m"),
        Field("recorder", "recorded-by", "name"),
        _UNREAD,
        _CONFIRMED,
        Field("joined_to", "joined-to", "ref", topic="set"),
    ),
)

FISH = Kind(
    "fish",
    "fish",
    "fish",
    (
        _ref("set"),
        _ref("species"),
        _MESH,
        _length("length_cm", "length"),
        _LENGTH_TYPE,
        Field("weight_g", "weight", "real", most=HEAVIEST_FISH_G, unit="g"),
        _SEX,
        Field("maturity", "maturity", "maturity"),
        Field("gonad_g", "gonad-weight", "real", least=0, most=HEAVIEST_FISH_G, unit="g"),
        Field("age", "age", "real", least=0, most=200),
        Field("age_structure", "structure-read", "name"),
        Field("envelope", "envelope", "name"),
        Field("tag", "tag", "tag"),
        Field("tag2", "second-tag", "tag"),
        Field("mark", "clip-or-scar", "choice", topic="mark"),
        _FATE,
        Field("random", "picked-at-random", "bool"),
        _NOTES,
        Field("extra", "extra-columns", "extra"),
        _FLAG,
        _CONFIRMED,
        Field("fish_no", "fish-number", "name"),
        Field("eggs", "eggs", "real", least=0, most=1e9),
        Field("gutted_g", "gutted-weight", "real", most=HEAVIEST_FISH_G, unit="g"),
        _length("length2_cm", "second-length"),
        Field("length2_type", "second-lengths-type", "choice", topic="length_type"),
        _UNREAD,
    ),
)

COUNT = Kind(
    "count",
    "counts",
    "bulk_count",
    (
        _ref("set"),
        _ref("species"),
        _MESH,
        Field("count", "count", "int", most=1e9),
        Field("weight_g", "total-weight", "real", unit="g"),
        Field("checked", "checked-for-marks", "bool"),
        _FATE,
        _NOTES,
        Field("total", "includes-the-measured-fish", "bool"),
        _PRICE,
        _UNREAD,
        _FLAG,
        _CONFIRMED,
    ),
)

CLASS = Kind(
    "class",
    "classes",
    "length_class",
    (
        _ref("set"),
        _ref("species"),
        _MESH,
        _length("lower_cm", "lower-edge", least=0, required=True),
        _length("upper_cm", "upper-edge", required=True),
        Field("plus_group", "includes-longer-fish", "bool"),
        Field("count", "count", "real", least=0),
        _LENGTH_TYPE,
        _SEX,
        Field("weight_g", "mean-weight", "real", most=HEAVIEST_FISH_G, unit="g"),
        _NOTES,
        _UNREAD,
        _CONFIRMED,
    ),
)

READING = Kind(
    "reading",
    "readings",
    "reading",
    (
        _ref("fish"),
        Field("radius_mm", "radius", "real", most=10_000, unit="mm"),
        Field("annuli_mm", "annulus-radii", "radii", unit="mm"),
    ),
    key=("fish_id",),
)

AGEING = Kind(
    "ageing",
    "ageings",
    "ageing",
    (
        _ref("fish"),
        Field("number", "reading-number", "int", most=MOST_AGEINGS),
        FISH.fields["age"],
        Field("reader", "reader", "name"),
        Field("structure", "structure-read", "name"),
    ),
    key=("fish_id", "number"),
)

ACTIVITY = Kind(
    "activity",
    "activity",
    "activity",
    (
        _ref("water"),
        Field("first_date", "first-day", "date", required=True),
        Field("last_date", "last-day", "date", required=True),
        Field("boats", "boats-active", "real", least=0, most=1e6),
        Field("days", "days-fished-per-boat", "real", least=0, most=36_600),
        _ref("species", required=False),
        Field("landings_kg", "known-landings", "real", least=0, unit="kg"),
        _NOTES,
        _ref("gear", required=False),
        Field("station_id", "landing-site", "ref", topic="station"),
        _PRICE,
    ),
    key=("water_id", "species_id", "first_date", "last_date", "gear_id", "station_id"),
)

PUBLISHED = Kind(
    "published",
    "published",
    "published",
    (
        _ref("species"),
        Field("place", "water-studied", "name", required=True),
        Field("citation", "citation", required=True),
        _SEX,
        _LENGTH_TYPE,
        *_GROWTH,
        *_WEIGHT_CURVE,
        _L50,
        _NOTES,
    ),
    key=("species_id", "place", "citation", "sex"),
)

SETTINGS = Kind(
    "settings",
    "settings",
    "stock_settings",
    (
        _ref("water"),
        _ref("species"),
        _length("width", "class-width"),
        Field("growth", "growth-source", "choice", topic="growth_source"),
        *_GROWTH,
        Field("z", "z-per-year", "real", most=50),
        Field("tmax", "oldest-age-seen", "real", most=200),
        _L50,
        _length("l95", "length-at-95-maturity"),
        _length("from_cm", "catch-curve-from", least=0),
        _length("to_cm", "catch-curve-to"),
        _length("lc", "length-at-first-capture"),
        Field("temp", "mean-temperature-in-c", "real", most=40),
        *_WEIGHT_CURVE,
        Field("m_sd", "log-scale-error-of-m", "real", most=3),
        Field("events", "tagging-events", "events"),
        *PARAGRAPHS,
    ),
    key=("water_id", "species_id"),
)

PROTOCOL = Kind(
    "protocol",
    "protocol",
    "protocol",
    (
        Field("fields", "fields-asked-for", "name"),
        Field("length_unit", "length-unit", "choice", topic="length_unit"),
        Field("weight_unit", "weight-unit", "choice", topic="weight_unit"),
        _LENGTH_TYPE,
        Field("calendar", "calendar", "choice", topic="calendar"),
    ),
    key=(),
)

IMPORT = Kind(
    "import",
    "imports",
    "import_batch",
    (
        Field("file", "file"),
        Field("at", "when"),
        Field("who", "who"),
        Field("rows", "rows", "int", least=0),
        Field("rejected", "rows-rejected", "int", least=0),
        Field("digest", "digest"),
        Field("mapping", "mapping"),
        *(Field(name, name) for name in ("cells", "salt", "reading", "replaces", "sketch", "headers")),
        Field("mended", "mends-rejected-rows", "bool"),
    ),
)

STEP = Kind(
    "step",
    "steps",
    "step",
    (
        Field("action", "action"),
        Field("rows", "rows", "int", least=0),
        Field("at", "when"),
        Field("who", "who"),
    ),
)

KINDS = {
    kind.name: kind
    for kind in (
        WATER,
        STRATUM,
        STATION,
        SPECIES,
        GEAR,
        PANEL,
        SET,
        FISH,
        COUNT,
        CLASS,
        READING,
        AGEING,
        ACTIVITY,
        PUBLISHED,
        SETTINGS,
        PROTOCOL,
        IMPORT,
        STEP,
    )
}
CATCH_KINDS = (FISH, COUNT, CLASS)
LABORATORY_KINDS = (READING, AGEING)
BATCH_KINDS = (IMPORT, STEP)
"""What stands for many changes, and is undone by deleting it."""


def kind_named(name: str) -> Kind:
    for kind in KINDS.values():
        if name.lower() in (kind.name, kind.plural):
            return kind
    raise InputError(say("error.unknown-kind", name=name, kinds=", ".join(k.plural for k in KINDS.values())))


def parse_id(text: str) -> tuple[Kind, int]:
    found = re.fullmatch(r"([a-z]+)-([0-9a-f]{16})", text.strip().lower())
    if not found or found[1] not in KINDS:
        raise InputError(say("error.not-an-id", text=text))
    return KINDS[found[1]], int.from_bytes(bytes.fromhex(found[2]), "big", signed=True)
