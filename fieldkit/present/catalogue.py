"""Every method by name. A new one needs an entry in a module's METHODS, and its wording."""

from fieldkit.errors import InputError
from fieldkit.present.method import Method
from fieldkit.present.methods import (
    abundance,
    age_reading,
    ageing,
    assessing,
    body,
    breeding,
    catch,
    community,
    comparing,
    deaths,
    fishing_down,
    harvest,
    landings,
    open_population,
    progression,
    sizes,
    sizes_caught,
)
from fieldkit.wording import say

CATALOGUE: dict[str, Method] = {
    method.name: method
    for module in (
        community,
        catch,
        landings,
        sizes,
        body,
        breeding,
        ageing,
        age_reading,
        progression,
        comparing,
        deaths,
        abundance,
        open_population,
        fishing_down,
        harvest,
        sizes_caught,
        assessing,
    )
    for method in module.METHODS
}


def method_named(name: str) -> Method:
    if name not in CATALOGUE:
        raise InputError(say("error.unknown-method", name=name, catalogue=", ".join(CATALOGUE)))
    return CATALOGUE[name]
