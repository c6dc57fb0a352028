"""The `spacevec` command, which `python -m spacevec_app` also runs."""

import gc
import os


def start() -> int:
    # PyArrow, which pandas imports, would start a thread for an allocator that it does not use by default. That thread
    # reserves 70 MB of address space, which counts against a limit such as `ulimit -v`.
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    # Imports leave next to no garbage, and to search them for some would add a quarter to a short command's time.
    gc.disable()
    from spacevec_app.cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    raise SystemExit(start())
