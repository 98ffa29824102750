"""Ways out in plain words, for the reports and the screens, which name no flag and no command."""

from fieldkit.wording import Way, again, choice, has_words, say, voiced

_PLACES = {
    **dict.fromkeys(("check", "conflicts", "settle"), "review"),
    **dict.fromkeys(("import", "published"), "import"),
    "sync": "sync",
    "analyze": "analyse",
    "assess": "assessment",
}


def plainly(way: Way) -> str:
    if way.kind == "command" and way.name == "delete" and " import-" in way.value:
        return say("plain.undo-import")
    if way.kind == "command":
        return say(f"plain.{_PLACES.get(way.name, 'records')}")
    setting = say(f"setting.{way.name}") if has_words(f"setting.{way.name}") else way.name
    return say(
        "plain.option-with-value" if way.value else "plain.option", setting=setting, value=choice(way.value)
    )


def in_plain_words(text: str) -> str:
    with voiced(plainly):
        return again(text)
