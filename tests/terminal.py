"""The real program in a real pseudo-terminal, with its screen as a person would see it."""

import os
import select
import signal
import struct
import subprocess
import sys
import time

import pyte


class Terminal:
    def __init__(self, *words, size=(80, 24)):
        import fcntl
        import termios

        self._own, theirs = os.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        environment = {name: value for name, value in os.environ.items() if name not in ("LINES", "COLUMNS")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "fieldkit", *map(str, words)],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            env=environment | {"TERM": "xterm-256color"},
            start_new_session=True,
        )
        os.close(theirs)

    def send(self, keys):
        for start in range(0, len(keys), 1000):
            os.write(self._own, keys[start : start + 1000].encode())

    def wait_for(self, text, seconds=60):
        deadline = time.monotonic() + seconds
        while not any(
            text in "".join(self.screen.buffer[y][x].data for x in range(self.screen.columns))
            for y in range(self.screen.lines)
        ):
            assert time.monotonic() < deadline, "\n".join([f"No “{text}” on:", *self.screen.display])
            if select.select([self._own], [], [], 0.05)[0]:
                self._stream.feed(os.read(self._own, 1 << 16))

    def wait_for_output(self, text):
        """For timing: watches the raw output, which is far quicker than drawing the screen."""
        seen = b""
        while text.encode() not in seen:
            assert select.select([self._own], [], [], 120)[0], f"No “{text}” was written"
            seen = seen[-200:] + os.read(self._own, 1 << 16)

    def drain(self):
        while select.select([self._own], [], [], 0.05)[0]:
            os.read(self._own, 1 << 16)

    def finish(self):
        """Read until the program ends, and return its exit status."""
        try:
            while select.select([self._own], [], [], 60)[0] and os.read(self._own, 1 << 16):
                pass
        except OSError:
            pass  # Linux reports the other side's closing as an error
        return self.process.wait(10)

    def close(self):
        """As when its window is closed."""
        with open(os.devnull) as nothing:  # noqa: PTH123
            os.dup2(nothing.fileno(), self._own)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()
        os.close(self._own)
