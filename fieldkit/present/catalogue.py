"""Every method by name. A new one needs an entry in a module's METHODS, and its wording."""

from fieldkit.errors import InputError
from fieldkit.present.method import Method
from fieldkit.present.methods import (
    abundance,
    age_reading,
    ageing,
    assessing,
    breeding,
    catch,
    community,
    comparing,
    depletion_and_production,
    landings,
    length_progression,
    mortality_rates,
    net_selection,
    open_population,
    sizes,
    stock_and_yield,
    weight_and_maturity,
)
from fieldkit.wording import say

CATALOGUE: dict[str, Method] = {
    method.name: method
    for module in (
        community,
        catch,
        landings,
        sizes,
        weight_and_maturity,
        breeding,
        ageing,
        age_reading,
        length_progression,
        comparing,
        mortality_rates,
        abundance,
        open_population,
        depletion_and_production,
        stock_and_yield,
        net_selection,
        assessing,
    )
    for method in module.METHODS
}


def method_named(name: str) -> Method:
    if name not in CATALOGUE:
        raise InputError(say("error.unknown-method", name=name, catalogue=", ".join(CATALOGUE)))
    return CATALOGUE[name]
