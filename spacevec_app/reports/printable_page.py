"""Fills one of the templates, as a page that needs no script and no other file."""

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from spacevec_app import __version__
from spacevec_app.runtime.site import SITE


def page(template: str, **content: object) -> str:
    templates = Environment(loader=PackageLoader("spacevec_app.reports"), autoescape=True)
    palette = Markup((SITE / "assets" / "00-theme.css").read_text(encoding="utf-8"))
    return templates.get_template(template).render(palette=palette, version=__version__, **content)
