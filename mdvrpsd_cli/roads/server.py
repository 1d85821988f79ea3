"""A router at an address that the user typed. Nothing is sent anywhere else: no proxy is used, no redirect followed."""

from datetime import date
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry

from ..model.errors import InputError
from .osrm import Osrm
from .routers import RefusedError, Router, Valhalla
from .vehicle import Vehicle

CONNECT_SECONDS = 5
ANSWER_SECONDS = 120
RETRIES = Retry(
    3, backoff_factor=0.3, status_forcelist=(429, 502, 503, 504), allowed_methods=None, respect_retry_after_header=False
)


def without_password(address: str) -> str:
    """Return the address as a message may show it, without the user's name and password."""
    scheme, _, rest = address.partition("://")
    if not rest:
        return address
    _, _, host_and_path = rest.rpartition("@")
    return f"{scheme}://{host_and_path}"


def served_router(address: str, vehicle: Vehicle) -> Router:
    """Connect to the server at this address, and find out whether it is Valhalla or OSRM."""
    if not _is_server_address(address):
        raise InputError(
            f"--router is '{without_password(address)}'; give the server's own address, such as http://localhost:8002"
        )
    session = requests.Session()
    session.trust_env = False  # The environment may name a proxy.
    session.mount(f"{urlsplit(address).scheme}://", HTTPAdapter(max_retries=RETRIES))
    ask = partial(_ask, session, address)

    try:
        status = ask("status")
    except RefusedError:  # OSRM has no such service.
        # It does not tell when its map changes, so its cached legs are trusted for a day.
        return Osrm(ask, f"{address} {date.today()}")
    map_name = f"{address} {status['version']} {status['tileset_last_modified']}"
    return Valhalla(ask, vehicle, map_name, is_embedded=False)


def _is_server_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and not parts.query
    except ValueError:  # Its host or its port cannot be read.
        return False


def _ask(session: requests.Session, address: str, path: str, body: Any = None) -> Any:
    """Send one request, which is a POST if it has a body, and return the JSON of the answer."""
    url = f"{address.rstrip('/')}/{path}"
    method = "GET" if body is None else "POST"
    try:
        response = session.request(
            method, url, json=body, timeout=(CONNECT_SECONDS, ANSWER_SECONDS), allow_redirects=False
        )
    except requests.RequestException as error:
        cause = "keeps failing" if isinstance(error, requests.exceptions.RetryError) else "does not answer"
        raise InputError(f"{without_password(address)}: the router {cause}; start it, or check the address") from None

    answer = response.json()
    if response.status_code != 200:
        # In each pair, the first key is Valhalla's and the second OSRM's.
        code = answer.get("error_code") or answer["code"]
        message = answer.get("error") or answer["message"]
        raise RefusedError(str(code), message)
    return answer
