FROM python:3.11.13-slim-bookworm

ENV PIP_NO_CACHE_DIR=1 \
    PYTHONUNBUFFERED=1 \
    SPACEVEC_UPLOAD_DIR=/var/lib/spacevec/uploads

WORKDIR /src
COPY requirements.txt ./
RUN python -m pip install -r requirements.txt

COPY pyproject.toml README.md LICENSE ./
COPY spacevec_core spacevec_core
COPY spacevec_app spacevec_app
COPY pages pages
COPY assets assets
RUN python -m pip install --no-deps .

RUN useradd --system --uid 10001 spacevec \
    && install -d -m 700 -o spacevec /var/lib/spacevec/uploads
WORKDIR /
USER 10001

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/healthz', timeout=4)"]
CMD ["spacevec", "serve", "--host", "0.0.0.0", "--port", "8050"]
