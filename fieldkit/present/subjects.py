"""The methods by subject. Named apart from the catalogue, so that listing them need not load the analysis."""

from fieldkit.wording import has_words, say

_SUBJECTS = {
    "catch": "composition cpue trend length-frequency size-structure annual-catch selectivity",
    "growth": "length-weight condition maturity fecundity growth age-agreement tag-growth back-calculate "
    "marginal-increment modes elefan recruitment life-history compare",
    "mortality": "catch-curve age-catch-curve powell-wetherall natural-mortality",
    "abundance": "mark-recapture jolly-seber depletion cohort",
    "yield": "thompson-bell yield-per-recruit surplus-production lbspr indicators",
    "model": "integrated assess",
}


def methods_by_subject() -> dict[str, dict[str, str]]:
    """Under each subject's heading, the name and title of each method that has its wording."""
    return {
        say(f"subject.{subject}"): {
            name: say(f"title.{name}") for name in names.split() if has_words(f"title.{name}")
        }
        for subject, names in _SUBJECTS.items()
    }
