"""Noticing that the terminal has closed or the computer is shutting down, in time to save what is held."""

import io
import os
import signal
import sys
import threading
from contextlib import ExitStack
from typing import Any, Self

_SIGNALS = [getattr(signal, name) for name in ("SIGHUP", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


class HangUp:
    """Inside its block a hang-up is only noted, since it may come in the middle of a save."""

    def __init__(self) -> None:
        self._noted = False
        self._on_terminal = os.isatty(0)
        self._undo = ExitStack()

    def happened(self) -> bool:
        # Only the terminal's own session is sent SIGHUP.
        return self._noted or (self._on_terminal and not os.isatty(0))

    def _note(self, *details: object) -> None:
        self._noted = True

    def __enter__(self) -> Self:
        for number in _SIGNALS:
            self._undo.callback(signal.signal, number, signal.signal(number, self._note))
        if sys.platform == "win32":
            import ctypes

            ended = threading.Event()

            def on_console_event(event: int) -> bool:
                if event < 2:  # Ctrl+C and Ctrl+Break; the rest are closing, logging off and shutting down
                    return False
                self._note()
                ended.wait()  # Windows ends the program once this returns, or after five seconds
                return True

            self._handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
            ctypes.windll.kernel32.SetConsoleCtrlHandler(self._handler, True)
            self._undo.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, self._handler, False)
            self._undo.callback(ended.set)
        else:
            # Textual draws here, from a thread that dies at a failed write; the next frames then block for good.
            self._undo.callback(setattr, sys, "__stderr__", sys.__stderr__)
            screen = io.BufferedWriter(_Forgiving(2, "w", closefd=False))
            setattr(sys, "__stderr__", io.TextIOWrapper(screen, sys.stderr.encoding, "replace"))  # noqa: B010
        return self

    def __exit__(self, *exception: object) -> None:
        self._undo.close()


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)
