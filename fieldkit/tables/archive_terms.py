"""The words that fieldkit writes in a Darwin Core archive and knows again when it reads one."""

TERMS = "http://rs.tdwg.org/dwc/terms/"
SIMULATED, SPOILED = "SIMULATED", "spoiled set"
OF_THE_SET, OF_THE_STATION = "position of the set", "position of the station"
NO_FURTHER_FISH = "tally with no further fish"
"""An empty class, or a total whose fish are all listed. It is a fact of its event, as nothing occurs in it."""

# A column of fieldkit's, with its measurementType and measurementUnit.
SET_FACTS = {
    "nets": ("number of nets", ""),
    "soak_hours": ("soak time", "hours"),
    "net_area_m2": ("area of each net", "m2"),
    "net_length_m": ("length of each net", "m"),
    "temp_c": ("water temperature", "°C"),
    "secchi_m": ("Secchi depth", "m"),
    "oxygen_mg_l": ("dissolved oxygen", "mg/l"),
    "ph": ("pH", ""),
    "conductivity_us_cm": ("conductivity", "µS/cm"),
    "water_level_m": ("water level", "m"),
}
CATCH_FACTS = {
    "mesh_mm": ("stretched mesh", "mm"),
    "gonad_g": ("gonad weight", "g"),
    "gutted_g": ("gutted weight", "g"),
    "eggs": ("number of eggs", ""),
    "age": ("age", "years"),
}
LENGTHS = {"TL": "total length", "FL": "fork length", "SL": "standard length", None: "length"}
WEIGHTS = {"fish": "weight", "count": "total weight", "class": "mean weight"}
LOWER_EDGE, UPPER_EDGE = "lower class edge", "upper class edge"
OPEN_EDGE = "lower edge of a class with no upper limit"
