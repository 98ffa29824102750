"""One theme for indoors, and black on white for sunlight."""

from textual.theme import Theme

LAKESIDE = Theme(
    "lakeside",
    primary="#7fd0ff",
    secondary="#c9a7ff",
    accent="#ffd479",
    success="#8be9a0",
    warning="#ffd479",
    error="#ffb38a",
    foreground="#f2f5f7",
    background="#0e1a22",
    surface="#1d303d",
    panel="#27404f",
    dark=True,
    variables={
        "quiet": "#a9b8c2",
        "bar": "#1f5578",
        "bar-text": "#ffffff",
        "footer-key-foreground": "#7fd0ff",
    },
)
SUNLIGHT = Theme(
    "sunlight",
    primary="#00306b",
    secondary="#5b1a8c",
    accent="#7a4a00",
    success="#004d14",
    warning="#7a4a00",
    error="#9c0000",
    foreground="#000000",
    background="#ffffff",
    surface="#e6e6e6",
    panel="#d4d4d4",
    dark=False,
    variables={
        "quiet": "#303030",
        "bar": "#000000",
        "bar-text": "#ffffff",
        "footer-key-foreground": "#00306b",
    },
)
