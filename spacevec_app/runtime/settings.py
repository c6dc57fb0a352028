"""What an operator can set, from the environment."""

import getpass
import math
import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address, ip_network
from pathlib import Path

from spacevec_core import Limits, ParameterError
from spacevec_core.reading.limits import NO_LIMITS

HOST, PORT = "127.0.0.1", 8050
MOST_TRIALS = 100_000
"""The most trials of the fast engine in one request. This keeps a slider step near 20 ms."""
_MB = 1_000_000
_MOST_WORKERS = 4
"""The most worker processes by default. Each holds its own copy of the application."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _usual_workers() -> int:
    return min(cores(), _MOST_WORKERS) if cores() > 1 else 0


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
    upload_share_bytes: int | None = None
    """The part of the quota that one browser may use. `share_bytes` gives the default."""
    recordings_bytes: int = 1500 * _MB
    trusted_proxies: tuple[str, ...] = ()
    """Addresses or networks whose X-Forwarded-Proto is believed."""
    workers: int = field(default_factory=_usual_workers)
    """Processes that compute pages when several users are at work."""
    own_limits: Limits = NO_LIMITS
    """The limits for the command line's files. `limits` are those for uploads."""

    @property
    def share_bytes(self) -> int:
        """By default a quarter of the quota, or up to half where that is needed to hold the largest batch."""
        quota = self.upload_quota_bytes
        return self.upload_share_bytes or max(quota // 4, min(self.limits.batch_bytes, quota // 2))

    def trusts(self, address: str | None) -> bool:
        with suppress(ValueError):
            found = ip_address(address or "")
            found = getattr(found, "ipv4_mapped", None) or found
            return any(found in ip_network(proxy, strict=False) for proxy in self.trusted_proxies)
        return False

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w/.~-]*", self.url_prefix, re.ASCII):
            raise ParameterError(f"The URL prefix must be a plain path such as /spacevec, not {self.url_prefix!r}.")
        object.__setattr__(self, "url_prefix", re.sub("/+", "/", f"/{self.url_prefix}/"))
        if self.redis_url and not self.redis_url.startswith(("redis://", "rediss://", "unix://")):
            raise ParameterError("SPACEVEC_REDIS_URL must begin with redis://, rediss:// or unix://.")
        for proxy in self.trusted_proxies:
            try:
                ip_network(proxy, strict=False)
            except ValueError:
                raise ParameterError(
                    f"A trusted proxy must be an address or a network, such as 10.0.0.0/24, not {proxy!r}."
                ) from None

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

        def limits(default: Limits) -> Limits:
            return Limits(
                amount("MAX_FILE_MB", _MB, default.file_bytes),
                amount("MAX_BATCH_MB", _MB, default.batch_bytes),
                amount("MAX_BATCH_FILES", 1, default.batch_files),
            )

        usual = cls()
        workers = environment.get("SPACEVEC_WORKERS") or str(usual.workers)
        if not workers.isdecimal():
            raise ParameterError(f"SPACEVEC_WORKERS must be a whole number, or 0 for none, not {workers!r}.")
        has_share = bool(environment.get("SPACEVEC_UPLOAD_SHARE_MB"))
        return cls(
            limits=limits(usual.limits),
            own_limits=limits(usual.own_limits),
            upload_dir=Path(environment.get("SPACEVEC_UPLOAD_DIR") or usual.upload_dir),
            upload_quota_bytes=amount("UPLOAD_QUOTA_MB", _MB, usual.upload_quota_bytes),
            upload_lifetime_s=amount("UPLOAD_HOURS", 3600, usual.upload_lifetime_s),
            cache_bytes=amount("CACHE_MB", _MB, usual.cache_bytes),
            redis_url=environment.get("SPACEVEC_REDIS_URL") or None,
            url_prefix=environment.get("SPACEVEC_URL_PREFIX", "/"),
            upload_share_bytes=amount("UPLOAD_SHARE_MB", _MB, 1) if has_share else None,
            recordings_bytes=amount("RECORDINGS_MB", _MB, usual.recordings_bytes),
            trusted_proxies=tuple(environment.get("SPACEVEC_TRUSTED_PROXY", "").replace(",", " ").split()),
            workers=int(workers),
        )
