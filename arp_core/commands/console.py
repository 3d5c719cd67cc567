"""Progress, warnings and errors on stderr, for a person or for a program; and Ctrl-C."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from ..support.long_paths import unextended
from ..support.monitor import Monitor
from ..support.wording import Message, Words

INTERRUPTED = 130
INTERRUPTED_MESSAGE = "Interrupted. No file was left half written."
PROGRESS_STYLES = ("auto", "bar", "lines", "json", "none")
_PREFIXES = {"warning": "Warning: ", "note": "", "error": "Error: "}
_CONTROL_CHARACTERS = {code: f"\\x{code:02x}" for code in (*range(10), *range(11, 32), *range(127, 160))}


def printable(text: str) -> str:
    """A field's name must not be able to steer the terminal."""
    return unextended(text).translate(_CONTROL_CHARACTERS)


class Console(Monitor):
    """Shows warnings and errors, but no progress."""

    words = Words()

    def _say(self, text: str) -> None:
        sys.stderr.write(printable(text) + "\n")
        sys.stderr.flush()

    def _tell(self, kind: str, message: str) -> None:
        self._say(_PREFIXES[kind] + self.words.of(message))

    def warn(self, message: str) -> None:
        self._tell("warning", message)

    def note(self, message: str) -> None:
        self._tell("note", message)

    def error(self, message: str) -> None:
        self.close()
        self._tell("error", message)

    def close(self) -> None:
        """Clears the way for the results."""


class Lines(Console):
    """Progress for a log file: a line every few seconds, so a short run prints none."""

    def __init__(self) -> None:
        super().__init__()
        self._last = time.monotonic()

    def progress(self, stage: str, done: float) -> None:
        if time.monotonic() - self._last > 5:
            self._last = time.monotonic()
            self._say(f"{done:4.0%} {stage}")


class Bar(Console):
    def __init__(self) -> None:
        from tqdm import tqdm

        super().__init__()
        layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
        self._bar = tqdm(total=1.0, bar_format=layout, leave=False, miniters=0, dynamic_ncols=True, file=sys.stderr)

    def progress(self, stage: str, done: float) -> None:
        is_new = stage != self._bar.desc
        self._bar.set_description_str(printable(stage), refresh=False)
        if not self._bar.update(min(max(done, 0.0), 1.0) - self._bar.n) and is_new:
            self._bar.refresh()

    def _say(self, text: str) -> None:
        self._bar.write(printable(text), file=sys.stderr)

    def close(self) -> None:
        self._bar.close()


class JsonLines(Console):
    def __init__(self) -> None:
        super().__init__()
        self._last = ("", 0.0)

    def _tell(self, kind: str, message: str) -> None:
        """A message gets its `parts` too, if it mentions something that another front end may word its own way."""
        parts = Message(message).parts
        more = {} if all(isinstance(part, str) for part in parts) else {"parts": parts}
        self._say(json.dumps({kind: self.words.of(message), **more}))

    def progress(self, stage: str, done: float) -> None:
        if (now := (stage, round(float(done), 3))) != self._last:
            self._last = now
            self._say(json.dumps({"stage": stage, "done": now[1]}))


def console_for(style: str) -> Console:
    if style == "auto":
        style = "bar" if sys.stderr.isatty() else "lines"
    return {"bar": Bar, "lines": Lines, "json": JsonLines, "none": Console}[style]()


@contextmanager
def _on_interrupt(react: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: react())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _tell_aside(tell: Callable[[str], None], message: str) -> None:
    """Tells it from another thread: the interrupted code may be in the middle of writing to stderr itself."""
    messenger = threading.Thread(target=tell, args=(message,), daemon=True)
    messenger.start()
    messenger.join(0.2)


def planning(console: Console, has_search: bool = True) -> AbstractContextManager[None]:
    """The first Ctrl-C ends the search, so that the best plan so far gets written. The second gives up.

    Giving up ends the process at once: no file is open yet, and an exception would wait for threads that are compiling.
    """

    def react() -> None:
        if console.stop.is_set() or not has_search:
            _tell_aside(console.error, INTERRUPTED_MESSAGE)
            os._exit(INTERRUPTED)
        console.stop.set()
        _tell_aside(console.note, "Stopping the search, to keep the best plan so far. Press Ctrl-C again to give up.")

    return _on_interrupt(react)


def writing(console: Console) -> AbstractContextManager[None]:
    """A first Ctrl-C that comes just too late for the search must not cost the finished plan."""

    def react() -> None:
        if console.stop.is_set():
            raise KeyboardInterrupt
        console.stop.set()

    return _on_interrupt(react)
