"""`python app.py` serves the dashboard; `gunicorn app:server` does so under another WSGI server."""

from spacevec_app.web.factory import create_app
from spacevec_app.web.server import serve

app = create_app()
server = app.server

if __name__ == "__main__":
    serve(app)
