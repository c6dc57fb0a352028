"""Stopping when asked to. A container's first process ignores any signal that it has no handler for."""

import signal
import sys
import threading

from spacevec_app.runtime.workers import stop_all


def stop_on_sigterm() -> None:
    def stop(*_: object) -> None:
        stop_all()
        sys.exit(0)

    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, stop)
