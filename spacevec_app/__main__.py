"""The `spacevec` command, which `python -m spacevec_app` also runs."""

import gc


def start() -> int:
    # Imports leave next to no garbage, and to search them for some would add a quarter to a short command's time.
    gc.disable()
    from spacevec_app.cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    raise SystemExit(start())
