"""What an operator can set, each with a default and a FRACID_* variable."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from ipaddress import ip_address
from typing import Any, Self

from platformdirs import user_data_path

from fracid.cores import available_cores
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.limits import Limits

MOST_WORKERS = 256
LOG_FORMATS = ("text", "json")
_LARGEST_MESSAGE = 2**31 - 1
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def default_database_url() -> str:
    """A SQLite file in the user's data directory."""
    return f"sqlite:///{user_data_path('fracid', appauthor=False) / 'fracid.sqlite'}"


@dataclass(frozen=True)
class Settings:
    """The settings of a server, a worker or an embedded service."""

    # Kept out of the repr, since it may hold a password.
    database_url: str = field(default_factory=default_database_url, repr=False)
    listen: str = "127.0.0.1:50051"
    """HOST:PORT; port 0 takes a free one."""
    tokens: str = field(default="", repr=False)
    """NAME:TOKEN entries; with any, every call needs one."""
    tokens_file: str = ""
    tls_cert: str = ""
    tls_key: str = ""
    insecure: bool = False
    """Allows an address other than loopback without tokens."""
    health_listen: str = ""
    """A second address for health checks alone, without TLS, which few probes speak."""
    metrics_listen: str = ""
    web: str = ""
    """The address of the web page."""
    web_hosts: str = ""
    """The names, between commas, by which browsers reach it, besides that address."""
    log_format: str = "text"
    workers: int = 1
    """Job slots: how many fits this process runs at once."""
    threads: int = field(default_factory=available_cores)
    """Threads for fitting, shared among the slots."""
    checkpoint_seconds: float = 15.0
    takeover_seconds: float = 15.0
    """The silence after which a worker is taken for dead; the same for all on one database."""
    max_crashes: int = 5
    """Workers that may die under a job with no checkpoint between, before it fails."""
    max_job_seconds: int = 86_400
    max_message_bytes: int = 128 * 2**20
    max_queued_jobs: int = 10_000
    max_watches: int = 1_000
    max_simulations: int = 16
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        _check_address("listen", self.listen)
        for name in ("health_listen", "metrics_listen", "web"):
            if getattr(self, name):
                _check_address(name, getattr(self, name))
        if self.log_format not in LOG_FORMATS:
            raise unknown_name("log_format", "format", self.log_format, LOG_FORMATS)
        _check_range("workers", self.workers, 0, MOST_WORKERS)
        _check_range("threads", self.threads, 1)
        _check_range("checkpoint_seconds", self.checkpoint_seconds, 0)
        _check_range("takeover_seconds", self.takeover_seconds, 1)
        _check_range("max_message_bytes", self.max_message_bytes, 1, _LARGEST_MESSAGE)
        for setting in fields(self):
            if setting.name.startswith("max_"):
                _check_range(setting.name, getattr(self, setting.name), 1)
        for limit in fields(self.limits):
            _check_range(f"max_{limit.name}", getattr(self.limits, limit.name), 1)

    @classmethod
    def from_environment(cls, **overrides: Any) -> Self:
        """Read FRACID_NAME for each setting and FRACID_MAX_NAME for each of the limits.

        An override other than None takes the place of its variable.
        """
        given = {name: value for name, value in overrides.items() if value is not None}
        limits = _read("FRACID_MAX_", {limit.name: int for limit in fields(Limits)})
        kinds = {each.name: each.type for each in fields(cls) if each.name not in given}
        kinds.pop("limits", None)
        return cls(**{"limits": Limits(**limits), **_read("FRACID_", kinds), **given})

    @property
    def threads_per_job(self) -> int:
        """One slot's share of the threads."""
        return max(1, self.threads // max(1, self.workers))

    @property
    def listens_on_loopback(self) -> bool:
        """Whether only this machine can reach the address."""
        host = self.listen.rpartition(":")[0].strip("[]")
        try:
            return ip_address(host).is_loopback
        except ValueError:
            return host.lower() == "localhost"


def _check_address(name: str, address: str) -> None:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) < 2**16):
        reason = f"{quote(address)} is not an address; write HOST:PORT, as 127.0.0.1:50051"
        raise InputError(name, reason)


def _check_range(name: str, value: float, least: int, most: float = math.inf) -> None:
    if not value >= least:
        raise InputError(name, f"{value} is too small; give at least {least}")
    if value > most:
        raise InputError(name, f"{value} is too large; give at most {most}")


def _read(prefix: str, kinds: Mapping[str, object]) -> dict[str, Any]:
    values = {}
    for name, kind in kinds.items():
        variable = prefix + name.upper()
        if text := os.environ.get(variable, "").strip():
            values[name] = _parse(variable, text, kind)
    return values


def _parse(variable: str, text: str, kind: Any) -> object:
    try:
        return _FLAGS[text.lower()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        expected = {bool: "true or false", int: "a whole number", float: "a number"}[kind]
        raise InputError(variable, f"cannot use {quote(text)}; give {expected}") from None
