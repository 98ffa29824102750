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
        return {field.name: field for field in (*self.own_fields, Field("deleted", "Deleted", "bool"))}

    @cached_property
    def units(self) -> dict[str, tuple[str, ...]]:
        """What one edit changes: a column, or columns that only make sense together."""
        single: dict[str, tuple[str, ...]] = {name: (name,) for name in self.fields if name not in _POSITION}
        return {**single, "position": _POSITION} if "latitude" in self.fields else single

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
        return f"{self.name}-{row_id & 0xFFFFFFFFFFFFFFFF:016x}"


def _ref(kind: str, required: bool = True) -> Field:
    return Field(f"{kind}_id", kind.capitalize(), "ref", required, topic=kind)


def _named(kind: str, label: str = "Name") -> tuple[Field, ...]:
    return Field("name", label, "name", required=True), Field("same_as", "Same as", "ref", topic=kind)


def _length(name: str, label: str, least: float | None = None, required: bool = False) -> Field:
    return Field(name, label, "real", required, least, LONGEST_FISH_CM, unit="cm")


_NOTES = Field("notes", "Notes")
_MESH = Field("mesh_mm", "Stretched mesh", "real", most=1000, unit="mm")
_TEMPERATURE = Field("temp_c", "Water temperature", "real", least=-3, most=50, unit="c")
_DEPTH = Field("depth_m", "Depth", "real", least=0, most=2000, unit="m")
_LENGTH_TYPE = Field("length_type", "Length type", "choice", topic="length_type")
_SEX = Field("sex", "Sex", "choice", topic="sex")
_FATE = Field("fate", "Fate", "choice", topic="fate")
_LATITUDE = Field("latitude", "Latitude", "real", least=-90, most=90)
_LONGITUDE = Field("longitude", "Longitude", "real", least=-180, most=180)
_PRICE = Field("price_per_kg", "Price per kg", "real", least=0)
_UNREAD = Field("unread", "Text that could not be read", "extra")
_FLAG = Field("flag", "Flag", "flag")
_CONFIRMED = Field("confirmed", "Confirmed as right", "bool")
PARAGRAPHS = tuple(Field(name, name.capitalize()) for name in ("introduction", "remarks", "recommendations"))
_GROWTH = (
    _length("linf", "L∞"),
    Field("k", "K per year", "real", most=50),
    Field("t0", "t₀ in years", "real", least=-50, most=50),
    Field("m", "M per year", "real", most=50),
)
_L50 = _length("l50", "Length at 50% maturity")
_WEIGHT_CURVE = (Field("a", "Length-weight a", "real"), Field("b", "Length-weight b", "real", most=6))

WATER = Kind(
    "water",
    "waters",
    "water",
    (
        *_named("water"),
        Field("area_ha", "Area", "real", unit="ha"),
        _TEMPERATURE,
        _NOTES,
        Field("shoreline", "Shoreline", "shoreline"),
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
        Field("from_m", "From depth", "real", True, least=0, most=2000, unit="m"),
        Field("to_m", "To depth", "real", True, most=2000, unit="m"),
        Field("area_ha", "Area", "real", unit="ha"),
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
        Field("plan_days", "Days between planned visits", "int", most=3660),
        Field("plan_sets", "Sets at each visit", "int", most=1000),
    ),
    key=("water_id", "name"),
)

SPECIES = Kind(
    "species",
    "species",
    "species",
    (
        *_named("species", "Scientific name"),
        Field("local_name", "Local name", "name"),
        Field("code", "Short code", "name"),
        _length("min_length_cm", "Smallest likely length"),
        _length("max_length_cm", "Largest likely length"),
        Field("length_type", "Analysed as", "choice", topic="length_type"),
        Field("tl_per_fl", "TL/FL slope", "real", most=2),
        Field("tl_at_zero_fl", "TL/FL intercept", "real", least=-20, most=20, unit="cm"),
        Field("tl_per_sl", "TL/SL slope", "real", most=2),
        Field("tl_at_zero_sl", "TL/SL intercept", "real", least=-20, most=20, unit="cm"),
        Field("mature_stage", "First mature stage", "int", most=9),
        _NOTES,
        _length("stock_cm", "Stock length"),
        _length("quality_cm", "Quality length"),
        Field("ws_a", "Standard weight a (log₁₀, mm)", "real", least=-12, most=0),
        Field("ws_b", "Standard weight b", "real", most=6),
        _length("ws_from_cm", "Standard weight from"),
        Field("keypad", "Number on the keypad", "int", most=9999),
    ),
    key=("name",),
)

GEAR = Kind("gear", "gears", "gear", (*_named("gear"), Field("kind", "Kind", "name"), _NOTES), key=("name",))

PANEL = Kind(
    "panel",
    "panels",
    "panel",
    (
        _ref("gear"),
        Field("mesh_mm", "Stretched mesh", "real", True, most=1000, unit="mm"),
        Field("length_m", "Length", "real", most=100_000, unit="m"),
        Field("height_m", "Height", "real", most=200, unit="m"),
    ),
    key=("gear_id", "mesh_mm"),
)

SET = Kind(
    "set",
    "sets",
    "net_set",
    (
        _ref("station"),
        Field("date", "Date lifted", "date", required=True),
        _ref("gear", required=False),
        Field("label", "Label", "name"),
        Field("nets", "Number of nets", "real", most=10_000),
        Field("set_time", "Set time", "time"),
        Field("lift_time", "Lift time", "time"),
        Field("purpose", "Purpose", "choice", topic="purpose"),
        Field("spoiled", "Spoiled", "bool"),
        _TEMPERATURE,
        _DEPTH,
        Field("crew", "Crew or boat", "name"),
        _NOTES,
        Field("date_precision", "Date known only to the", "choice", topic="precision"),
        Field("set_date", "Date set", "date"),
        Field("soak_hours", "Soak", "real", most=LONGEST_SOAK_HOURS, unit="h"),
        Field("net_area_m2", "Area of each net", "real", most=1e7, unit="m2"),
        Field("net_length_m", "Length of each net", "real", most=100_000, unit="m"),
        Field("effort", "Other effort", "real", most=1e9),
        Field("effort_unit", "Unit of that effort", "name"),
        _LATITUDE,
        _LONGITUDE,
        Field("layer", "Bottom or pelagic", "choice", topic="layer"),
        Field("secchi_m", "Secchi depth", "real", least=0, most=80, unit="m"),
        Field("oxygen_mg_l", "Oxygen in mg/l", "real", least=0, most=30),
        Field("ph", "pH", "real", most=14),
        Field("conductivity_us_cm", "Conductivity in µS/cm", "real", least=0, most=300_000),
        Field("water_level_m", "Water level", "real", least=-500, most=6000, unit="m"),
        Field("recorder", "Recorded by", "name"),
        _UNREAD,
        _CONFIRMED,
        Field("joined_to", "Joined to", "ref", topic="set"),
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
        _length("length_cm", "Length"),
        _LENGTH_TYPE,
        Field("weight_g", "Weight", "real", most=HEAVIEST_FISH_G, unit="g"),
        _SEX,
        Field("maturity", "Maturity", "maturity"),
        Field("gonad_g", "Gonad weight", "real", least=0, most=HEAVIEST_FISH_G, unit="g"),
        Field("age", "Age", "real", least=0, most=200),
        Field("age_structure", "Structure read", "name"),
        Field("envelope", "Envelope", "name"),
        Field("tag", "Tag", "tag"),
        Field("tag2", "Second tag", "tag"),
        Field("mark", "Clip or scar", "choice", topic="mark"),
        _FATE,
        Field("random", "Picked at random", "bool"),
        _NOTES,
        Field("extra", "Extra columns", "extra"),
        _FLAG,
        _CONFIRMED,
        Field("fish_no", "Fish number", "name"),
        Field("eggs", "Eggs", "real", least=0, most=1e9),
        Field("gutted_g", "Gutted weight", "real", most=HEAVIEST_FISH_G, unit="g"),
        _length("length2_cm", "Second length"),
        Field("length2_type", "Second length's type", "choice", topic="length_type"),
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
        Field("count", "Count", "int", most=1e9),
        Field("weight_g", "Total weight", "real", unit="g"),
        Field("checked", "Checked for marks", "bool"),
        _FATE,
        _NOTES,
        Field("total", "Includes the measured fish", "bool"),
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
        _length("lower_cm", "Lower edge", least=0, required=True),
        _length("upper_cm", "Upper edge", required=True),
        Field("plus_group", "Includes longer fish", "bool"),
        Field("count", "Count", "real", least=0),
        _LENGTH_TYPE,
        _SEX,
        Field("weight_g", "Mean weight", "real", most=HEAVIEST_FISH_G, unit="g"),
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
        Field("radius_mm", "Radius", "real", most=10_000, unit="mm"),
        Field("annuli_mm", "Annulus radii", "radii", unit="mm"),
    ),
    key=("fish_id",),
)

AGEING = Kind(
    "ageing",
    "ageings",
    "ageing",
    (
        _ref("fish"),
        Field("number", "Reading number", "int", most=MOST_AGEINGS),
        FISH.fields["age"],
        Field("reader", "Reader", "name"),
        Field("structure", "Structure read", "name"),
    ),
    key=("fish_id", "number"),
)

ACTIVITY = Kind(
    "activity",
    "activity",
    "activity",
    (
        _ref("water"),
        Field("first_date", "First day", "date", required=True),
        Field("last_date", "Last day", "date", required=True),
        Field("boats", "Boats active", "real", least=0, most=1e6),
        Field("days", "Days fished per boat", "real", least=0, most=36_600),
        _ref("species", required=False),
        Field("landings_kg", "Known landings", "real", least=0, unit="kg"),
        _NOTES,
        _ref("gear", required=False),
        Field("station_id", "Landing site", "ref", topic="station"),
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
        Field("place", "Water studied", "name", required=True),
        Field("citation", "Citation", required=True),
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
        _length("width", "Class width"),
        Field("growth", "Growth source", "choice", topic="growth_source"),
        *_GROWTH,
        Field("z", "Z per year", "real", most=50),
        Field("tmax", "Oldest age seen", "real", most=200),
        _L50,
        _length("l95", "Length at 95% maturity"),
        _length("from_cm", "Catch curve from", least=0),
        _length("to_cm", "Catch curve to"),
        _length("lc", "Length at first capture"),
        Field("temp", "Mean temperature in °C", "real", most=40),
        *_WEIGHT_CURVE,
        Field("m_sd", "Log-scale error of M", "real", most=3),
        Field("events", "Tagging events", "events"),
        *PARAGRAPHS,
    ),
    key=("water_id", "species_id"),
)

PROTOCOL = Kind(
    "protocol",
    "protocol",
    "protocol",
    (
        Field("fields", "Fields asked for", "name"),
        Field("length_unit", "Length unit", "choice", topic="length_unit"),
        Field("weight_unit", "Weight unit", "choice", topic="weight_unit"),
        _LENGTH_TYPE,
        Field("calendar", "Calendar", "choice", topic="calendar"),
    ),
    key=(),
)

IMPORT = Kind(
    "import",
    "imports",
    "import_batch",
    (
        Field("file", "File"),
        Field("at", "When"),
        Field("who", "Who"),
        Field("rows", "Rows", "int", least=0),
        Field("rejected", "Rows rejected", "int", least=0),
        Field("digest", "Digest"),
        Field("mapping", "Mapping"),
        *(
            Field(name, name.capitalize())
            for name in ("cells", "salt", "reading", "replaces", "sketch", "headers")
        ),
        Field("mended", "Mends rejected rows", "bool"),
    ),
)

STEP = Kind(
    "step",
    "steps",
    "step",
    (
        Field("action", "Action"),
        Field("rows", "Rows", "int", least=0),
        Field("at", "When"),
        Field("who", "Who"),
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
