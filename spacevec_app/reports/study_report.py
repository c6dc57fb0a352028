"""The printable report of a site's study."""

from os.path import commonprefix

from spacevec_app.figures.svg import to_svg
from spacevec_app.reports import study_fields
from spacevec_app.reports.printable_page import page
from spacevec_app.reports.table import Table
from spacevec_core.site_study import Selection
from spacevec_core.site_study import figures as charts


def render(selection: Selection) -> str:
    """Return the report of the selected events, which it lists in their order."""
    figures = [charts.timeline(selection), charts.magnitude_duration(selection)]
    with_points = [each for each in figures if any(trace["mode"] == "markers" for trace in each["data"])]
    keys = sorted(study_fields.listed(selection), key=lambda key: key != "file")
    events = study_fields.events(selection.events, keys)
    folder = _shared_folder([row[0] for row in events.rows])
    return page(
        "study.html",
        selection=selection,
        fields=study_fields,
        figures=[to_svg(each) for each in with_points],
        events=Table(events.header, [[file.removeprefix(folder), *rest] for file, *rest in events.rows]),
        folder=folder,
        corrections=study_fields.corrections(selection.events),
    )


def _shared_folder(files: list[str]) -> str:
    """Return the folder that holds all the files, with its last slash. The table then has room for their names."""
    shared = commonprefix(files)  # noqa: RUF071 - it is cut back to a whole folder here
    return shared[: shared.rfind("/") + 1]
