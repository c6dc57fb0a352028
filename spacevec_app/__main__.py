"""`python -m spacevec_app` is the `spacevec` command."""

from spacevec_app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
