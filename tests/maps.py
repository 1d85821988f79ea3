"""A tiny town, and routers on the loopback."""

import json
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import numpy as np
import osmium
import valhalla

from .builders import wait_until

SIDE = 9
BLOCK = 0.002
CORNER = np.array([10.0, 0.2])  # at the equator a block is 222 m each way
BLOCK_KM = 0.2224


def crossing(across, up):
    return CORNER + BLOCK * np.array([across, up])


def write_town(path):
    """A grid. Its bottom street is one-way eastwards, and its top one is 3 m high. An islet lies off it."""
    nodes = {1 + across * SIDE + up: crossing(across, up) for across in range(SIDE) for up in range(SIDE)}
    grid = np.array(list(nodes)).reshape(SIDE, SIDE)
    special = {0: {"oneway": "yes"}, SIDE - 1: {"maxheight": "3"}}
    ways = [(grid[:, up], special.get(up, {})) for up in range(SIDE)] + [(street, {}) for street in grid]
    islet = {1000 + across * SIDE + up: crossing(across + 30, up) for across in range(SIDE) for up in range(SIDE)}
    grid = np.array(list(islet)).reshape(SIDE, SIDE)
    ways += [(street, {}) for street in (*grid, *grid.T)]
    with osmium.SimpleWriter(str(path)) as writer:
        for number, at in (nodes | islet).items():
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(at)))
        for number, (street, tags) in enumerate(ways, 1):
            writer.add_way(
                osmium.osm.mutable.Way(id=number, nodes=street.tolist(), tags={"highway": "tertiary"} | tags)
            )
    return path


def write_map(path, nodes, ways, relations=()):
    """Write nodes, given by id as a location and tags, ways as their nodes and tags, and relations as their tags."""
    mutable = osmium.osm.mutable
    with osmium.SimpleWriter(str(path)) as writer:
        for number, (location, tags) in sorted(nodes.items()):
            writer.add_node(mutable.Node(id=number, location=tuple(location), tags=tags))
        for number, (street, tags) in enumerate(ways, 1):
            writer.add_way(mutable.Way(id=number, nodes=street, tags={"highway": "tertiary"} | tags))
        for number, tags in enumerate(relations, 1):
            writer.add_relation(mutable.Relation(id=number, members=[("w", 999_999, "outer")], tags=tags))
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def listening_server(command, port):
    """Run a server, and give its address once it answers on this port of the loopback."""
    server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def is_up():
        assert server.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_until(is_up)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


@contextmanager
def valhalla_service(tiles, folder, algorithm):
    """With Valhalla's default limits. Its workers talk through sockets in the folder."""
    port = free_port()
    config = valhalla.get_config(tile_extract="", tile_dir=tiles)
    config = json.loads(json.dumps(config).replace("ipc:///tmp/", f"ipc://{folder}/"))
    config["mjolnir"] |= dict.fromkeys(("traffic_extract", "admin", "landmarks", "timezone"), "")
    config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{port}"
    config["thor"]["source_to_target_algorithm"] = algorithm
    config.pop("statsd", None)
    (folder / "service.json").write_text(json.dumps(config))
    command = [valhalla.PYVALHALLA_DIR / "bin" / "valhalla_service", folder / "service.json", "1"]
    with listening_server(command, port) as address:
        yield address


def polyline(points):
    text = ""
    last = np.zeros(2, int)
    for point in (np.array(points)[:, ::-1] * 1e6).round().astype(int):
        for step in (point - last).tolist():
            step = ~(step << 1) if step < 0 else step << 1
            while step >= 32:
                text = text + chr(63 + (32 | step & 31))
                step = step >> 5
            text += chr(63 + step)
        last = point
    return text


def metres(one, other):
    """As the mock has them: along the axes, and a tenth more northwards."""
    return 1e5 * (abs(one[0] - other[0]) + abs(one[1] - other[1]) * (1.1 if other[1] > one[1] else 1))


def osrm_answer(path, most):
    """OSRM's HTTP API v1, as its documentation gives it."""
    address = urlsplit(path)
    parts = address.path.split("/")
    query = {name: value for name, (value,) in parse_qs(address.query, separator="&").items()}
    if len(parts) != 5:
        return 400, {"code": "InvalidUrl", "message": "URL string malformed"}
    points = [tuple(map(float, pair.split(","))) for pair in parts[4].split(";")]
    if parts[1] == "route":
        legs = [
            {"steps": [{"geometry": polyline([one, (other[0], one[1]), other])}]} for one, other in pairwise(points)
        ]
        return 200, {"code": "Ok", "routes": [{"legs": legs}]}
    sources, targets = (
        [points[int(at)] for at in query[name].split(";")] if name in query else points
        for name in ("sources", "destinations")
    )
    if len(sources) * len(targets) > most**2:
        return 400, {"code": "TooBig", "message": "Too many table coordinates"}
    table = [[metres(one, other) for other in targets] for one in sources]
    answer = {"code": "Ok", "durations": (np.array(table) / 10).tolist(), "sources": [{"distance": 3.0}] * len(sources)}
    return 200, answer | ({"distances": table} if "distance" in query.get("annotations", "") else {})


@contextmanager
def serving(answer):
    """`answer` gives a status and a document for a path. Yields the address, and the paths asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, document = answer(self.path)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(document if isinstance(document, bytes) else json.dumps(document).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()
