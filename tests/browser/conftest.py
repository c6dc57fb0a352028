import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)


class Visit:
    """A browser tab that notes every console error and every request that leaves the server."""

    def __init__(self, context, url):
        self.page, self.url, self.faults, self.calls = context.new_page(), url, [], []
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._note)

    def _note(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"outside request: {request.url}")
        if "/scene/" in request.url:
            self.calls.append(request)

    def open(self, path):
        self.page.goto(self.url + path)
        self.settle()
        return self.page

    def settle(self):
        self.page.wait_for_selector("#page[aria-busy=false], .page.plain")

    def box(self, key):
        return self.page.locator(f"#control-{key} input[type=text]")

    def type(self, key, text):
        self.box(key).fill(text)
        self.box(key).press("Enter")

    def choose(self, key, label):
        self.page.click(f"#control-{key} .dash-dropdown")
        self.page.get_by_role("option", name=label, exact=True).click()
        self.settle()

    def save(self, label):
        """Click a download among the page's actions, and return its text."""
        with self.page.expect_download() as saved:
            self.page.locator("#slot-exports").get_by_role("link", name=label).click()
        return saved.value.path().read_text(encoding="utf-8-sig")

    def says(self, words):
        expect(self.page.locator("#answer")).to_contain_text(words)
        self.settle()

    def drag(self, locator, dx, dy, steps=25):
        box, mouse = locator.bounding_box(), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down()
        mouse.move(x + dx, y + dy, steps=steps)
        mouse.up()

    def upload(self, files):
        self.page.set_input_files(
            "#drop input", [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
        )

    def figure(self, key, expression):
        """Evaluate JavaScript on a panel's Plotly figure, `f`."""
        self.page.wait_for_selector(f"#panel-{key} .main-svg")
        return self.page.locator(f"#panel-{key} .canvas").evaluate(f"f => {expression}")


@pytest.fixture(scope="session")
def browser(tool):
    path = tool("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="session")
def site(start_server):
    return start_server().url


@pytest.fixture
def new_visit(browser, site):
    visits = []

    def make(width=1440, height=900, url=site, **options):
        visits.append(Visit(browser.new_context(viewport={"width": width, "height": height}, **options), url))
        return visits[-1]

    yield make
    for visit in visits:
        visit.page.context.close()
    assert [fault for visit in visits for fault in visit.faults] == []


@pytest.fixture
def visit(new_visit):
    return new_visit()
