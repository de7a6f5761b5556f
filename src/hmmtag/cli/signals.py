"""Stopping when asked: by unwinding if that is quick, and otherwise outright, after tidying up."""

import os
import signal
import sys
import threading
import time

from hmmtag.io.atomic import clean_up_now

_SECONDS_TO_UNWIND = 0.3


def stop_on_signals() -> None:
    # Unwinding, which a signal's default action skips, is what removes an unfinished file.
    stopping = {signal.SIGINT}
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
            stopping.add(getattr(signal, name))
    # Python runs a handler only between calls, but it writes to this pipe at once.
    if hasattr(os, "set_blocking"):
        heard, told = os.pipe()
        os.set_blocking(told, False)
        signal.set_wakeup_fd(told, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=(heard, stopping), daemon=True).start()


def _watch(heard: int, stopping: set[signal.Signals]) -> None:
    while (number := os.read(heard, 1)[0]) not in stopping:
        pass
    time.sleep(_SECONDS_TO_UNWIND)
    if processes := sys.modules.get("multiprocessing"):
        for child in processes.active_children():
            child.kill()
    clean_up_now()
    os._exit(128 + number)
