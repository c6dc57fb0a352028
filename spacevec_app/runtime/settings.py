"""What an operator can set, from the environment."""

import getpass
import math
import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from spacevec_core import Limits, ParameterError

HOST, PORT = "127.0.0.1", 8050
MOST_TRIALS = 100_000
"""Of the fast engine in one request, which keeps a slider step near 20 ms."""
_MB = 1_000_000


def _own_upload_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    return Path(tempfile.gettempdir()) / f"spacevec-uploads-{user}"


@dataclass(frozen=True)
class Settings:
    limits: Limits = field(default_factory=Limits)
    upload_dir: Path = field(default_factory=_own_upload_folder)
    upload_quota_bytes: int = 5000 * _MB
    upload_lifetime_s: float = 24 * 3600
    cache_bytes: int = 128 * _MB
    redis_url: str | None = None
    url_prefix: str = "/"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w/.~-]*", self.url_prefix, re.ASCII):
            raise ParameterError(f"The URL prefix must be a plain path such as /spacevec, not {self.url_prefix!r}.")
        object.__setattr__(self, "url_prefix", re.sub("/+", "/", f"/{self.url_prefix}/"))
        if self.redis_url and not self.redis_url.startswith(("redis://", "rediss://", "unix://")):
            raise ParameterError("SPACEVEC_REDIS_URL must begin with redis://, rediss:// or unix://.")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        def amount(name: str, scale: int, default: float) -> int:
            text = environment.get(f"SPACEVEC_{name}")
            try:
                value = float(text) * scale if text else default
            except ValueError:
                value = math.nan
            if not 1 <= value < math.inf:
                raise ParameterError(f"SPACEVEC_{name} must be a number above zero, not {text!r}.")
            return round(value)

        usual = cls()
        return cls(
            limits=Limits(
                amount("MAX_FILE_MB", _MB, usual.limits.file_bytes),
                amount("MAX_BATCH_MB", _MB, usual.limits.batch_bytes),
                amount("MAX_BATCH_FILES", 1, usual.limits.batch_files),
            ),
            upload_dir=Path(environment.get("SPACEVEC_UPLOAD_DIR") or usual.upload_dir),
            upload_quota_bytes=amount("UPLOAD_QUOTA_MB", _MB, usual.upload_quota_bytes),
            upload_lifetime_s=amount("UPLOAD_HOURS", 3600, usual.upload_lifetime_s),
            cache_bytes=amount("CACHE_MB", _MB, usual.cache_bytes),
            redis_url=environment.get("SPACEVEC_REDIS_URL") or None,
            url_prefix=environment.get("SPACEVEC_URL_PREFIX", "/"),
        )
