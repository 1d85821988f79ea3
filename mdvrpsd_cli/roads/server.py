"""A router at an address that the user typed. Nothing is sent anywhere else: no proxy is used, no redirect followed."""

from datetime import date
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry

from ..model.errors import InputError
from ..notes import warn
from .routers import Osrm, RefusedError, Router, Valhalla, Vehicle

SECONDS = (5, 120)  # to connect, and for an answer
RETRIES = Retry(
    3, backoff_factor=0.3, status_forcelist=(429, 502, 503, 504), allowed_methods=None, respect_retry_after_header=False
)


def shown(address: str) -> str:
    """Without a password."""
    scheme, _, rest = address.partition("://")
    return f"{scheme}://{rest.rpartition('@')[2]}" if rest else address


def served_router(address: str, vehicle: Vehicle) -> Router:
    try:
        parts = urlsplit(address)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query
    except ValueError:
        is_sound = False
    if not is_sound:
        raise InputError(
            f"--router is '{shown(address)}'; give the server's own address, such as http://localhost:8002"
        )
    session = requests.Session()
    session.trust_env = False
    session.mount(f"{parts.scheme}://", HTTPAdapter(max_retries=RETRIES))

    def ask(path: str, body: Any = None) -> Any:
        try:
            url, method = f"{address.rstrip('/')}/{path}", "GET" if body is None else "POST"
            response = session.request(method, url, json=body, timeout=SECONDS, allow_redirects=False)
        except requests.RequestException as error:
            cause = "keeps failing" if isinstance(error, requests.exceptions.RetryError) else "does not answer"
            raise InputError(f"{shown(address)}: the router {cause}; start it, or check the address") from None
        answer = response.json()
        if response.status_code != 200:
            raise RefusedError(
                str(answer.get("error_code") or answer["code"]), answer.get("error") or answer["message"]
            )
        return answer

    try:
        status = ask("status")
    except RefusedError:  # OSRM has no such service
        if vehicle != Vehicle():
            warn("an OSRM server has one profile of its own, so the vehicle's profile, height and weight are not used")
        return Osrm(ask, f"{address} {date.today()}")  # it does not tell when its map changes
    return Valhalla(ask, vehicle, f"{address} {status['version']} {status['tileset_last_modified']}", False)
