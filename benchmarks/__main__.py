"""Runs the benchmarks that are named, or all, and prints a Markdown table."""

import argparse
import os
import platform

from benchmarks import archives, dashboard, library, painting, site_study

BENCHMARKS = {
    "monte-carlo": library.monte_carlo,
    "laws": library.laws,
    "classify": library.classification,
    "tune": library.tuning,
    "watch": library.watching,
    "read": library.reading,
    "start-up": archives.start_up,
    "hours-csv": archives.table_memory,
    "hours-comtrade": archives.comtrade_memory,
    "zip-cli": archives.command_line,
    "zip-browser": archives.browser,
    "study": site_study.saved_study,
    "steps": dashboard.slider_steps,
    "paint": painting.opening_tabs,
    "paint-other-tabs": painting.other_tabs,
    "run": painting.runs,
    "class": dashboard.classroom,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
names = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")

print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
print("| Work | Target | Measured | Met |\n| --- | --- | --- | --- |")
for name in names:
    for result in BENCHMARKS[name]():
        verdict = "" if result.met is None else "yes" if result.met else "**no**"
        print(f"| {result.work} | {result.target} | {result.measured} | {verdict} |", flush=True)
