"""Maps of streets on a grid, and OSRM on the loopback: the real one, and a mock."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import osmium

from .conftest import unavailable
from .maps import crossing, free_port, listening_server, osrm_answer


def grid(across, up, **tags):
    """Return the streets that join all these crossings."""
    eastwards = [([(x, y) for x in across], tags) for y in up]
    return eastwards + [([(x, y) for y in up], tags) for x in across]


def write_streets(path, streets):
    """Each street is its crossings, in blocks, and its tags. Streets meet where they have a crossing in common."""
    crossings = dict.fromkeys(at for street, _ in streets for at in street)
    numbers = {at: number for number, at in enumerate(crossings, 1)}
    with osmium.SimpleWriter(str(path)) as writer:
        for at, number in numbers.items():
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(crossing(*at))))
        for number, (street, tags) in enumerate(streets, 1):
            all_tags = tags if "route" in tags else {"highway": "tertiary"} | tags
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=[numbers[at] for at in street], tags=all_tags))
    return path


def write_region(path, side=45):
    """Roads of all classes, some of them one-way, over about 100 km each way."""
    generator = np.random.default_rng(1)
    corners = 10 * np.indices((side, side)).T + generator.uniform(-3, 3, (side, side, 2))
    streets = []
    for lines in (corners, corners.swapaxes(0, 1)):
        for number, line in enumerate(lines):
            highway = {0: "primary", 5: "tertiary", 10: "tertiary"}.get(number % 15, "residential")
            tags = {"highway": highway, "maxspeed": str(generator.choice([30, 50, 70, 90]))}
            is_one_way = number % 7 == 3
            streets.append(([tuple(at) for at in line], tags | {"oneway": "yes" if is_one_way else "no"}))
    return write_streets(path, streets)


def mock_osrm_answer(path, most=100):
    """Add to the mock's answer that each point is on a plain road."""
    status, answer = osrm_answer(path, most)
    if "sources" in answer:
        first_point = urlsplit(path).path.split("/")[-1].split(";")[0]
        answer["sources"] = [{"location": [float(degrees) for degrees in first_point.split(",")]}]
    if "routes" in answer:
        answer["routes"][0]["legs"][0]["steps"][0]["intersections"] = [{}]
    return status, answer


def osrm_programs():
    """Return the folder of OSRM's programs, which MDVRPSD_OSRM names or which is on the PATH."""
    program = shutil.which("osrm-routed", path=os.environ.get("MDVRPSD_OSRM"))
    if program is None:
        unavailable("needs a real OSRM: set MDVRPSD_OSRM to the folder of osrm-routed, or put that on the PATH")
    return Path(program).resolve().parent


@contextmanager
def osrm_service(extract, folder, *extract_flags):
    """With OSRM's own profile for cars, and its default limits."""
    programs = osrm_programs()
    profile = next((programs.parent / "share").glob("**/profiles/car.lua"))
    copy = shutil.copy(extract, folder / "map.osm.pbf")
    graph = folder / "map.osrm"
    for command in (["osrm-extract", "-p", profile, *extract_flags, copy], ["osrm-contract", graph]):
        subprocess.run([programs / command[0], "-t", "1", *command[1:]], check=True, capture_output=True)

    port = free_port()
    command = [programs / "osrm-routed", "-t", "1", "--ip", "127.0.0.1", "--port", str(port), graph]
    with listening_server(command, port) as address:
        yield address
