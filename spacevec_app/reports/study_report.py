"""The printable report of a site's study."""

from spacevec_app.figures import study as charts
from spacevec_app.figures.svg import to_svg
from spacevec_app.reports import study_fields
from spacevec_app.reports.printable_page import page
from spacevec_core.site_study import Selection


def render(selection: Selection) -> str:
    """Return the report of the selected events, which it lists in their order."""
    figures = [charts.timeline(selection), charts.magnitude_duration(selection)]
    with_points = [each for each in figures if any(trace["mode"] == "markers" for trace in each["data"])]
    keys = sorted(study_fields.listed(selection), key=lambda key: key != "file")
    return page(
        "study.html",
        selection=selection,
        fields=study_fields,
        figures=[to_svg(each) for each in with_points],
        events=study_fields.events(selection.events, keys),
        corrections=study_fields.corrections(selection.events),
    )
