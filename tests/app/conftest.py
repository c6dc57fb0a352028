import io
from urllib.parse import urlsplit

import pytest

from spacevec_app.kit.content import parse_query
from spacevec_app.runtime.settings import Settings
from spacevec_app.web.factory import create_app


def words(node):
    """The text of serialised Dash components."""
    if isinstance(node, dict):
        return words(node["props"].get("children"))
    return "".join(map(words, node)) if isinstance(node, list) else str(node or "").replace("\u00a0", " ")


class Reply(dict):
    def text(self, slot):
        return words(self["slots"][slot])

    def body(self, panel):
        return words(self["panels"][panel].get("body"))

    def link(self, slot, label):
        """The page and the query of the link that begins with a label."""
        links = [child["props"] for child in self["slots"][slot]["props"]["children"]]
        (url,) = [urlsplit(link["href"]) for link in links if words(link["children"]).startswith(label)]
        return url.path.lstrip("/"), parse_query(url.query)

    def traces(self, panel, name):
        return [trace for trace in self["panels"][panel]["figure"]["data"] if trace["name"].startswith(name)]


class User:
    """One browser, with its own cookies."""

    def __init__(self, app):
        self.http = app.server.test_client()

    def ask(self, page, query="", **more):
        values = parse_query(query) if isinstance(query, str) else query
        response = self.http.post(f"/scene/{page}", json={"values": values, **more})
        assert response.status_code == 200
        return Reply(response.json, size=len(response.data))

    def send(self, files, **options):
        return self.http.post(
            "/upload", data={"files": [(io.BytesIO(data), name) for name, data in files.items()]}, **options
        )

    def upload(self, files):
        response = self.send(files)
        assert response.status_code == 200, response.text
        return response.json["id"]


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    return create_app(Settings(upload_dir=tmp_path_factory.mktemp("uploads")))


@pytest.fixture(scope="session")
def pages(app):
    return app.server.extensions["spacevec.pages"]


@pytest.fixture
def new_user(app, tmp_path):
    """A new browser on the shared app or, given settings, on an app of its own."""

    def make(**settings):
        return User(create_app(Settings(upload_dir=tmp_path / "uploads", **settings)) if settings else app)

    return make


@pytest.fixture
def user(new_user):
    return new_user()
