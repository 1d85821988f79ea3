"""Writes the table of where traffic keeps to the left, from the borders of the npm package @rapideditor/country-coder.

Unpack that package, install shapely, and run `python tools/left_hand_traffic.py FOLDER_OF_THE_PACKAGE`.
"""

import json
import sys
from pathlib import Path

import shapely  # type: ignore[import-not-found, import-untyped, unused-ignore]

TABLE = Path(__file__).parents[1] / "mdvrpsd_cli" / "roads" / "left_hand_traffic.json"
DEGREE_DECIMALS = 4


def main(package: Path) -> None:
    features = json.loads((package / "src" / "data" / "borders.json").read_bytes())["features"]
    on_the_left = [feature for feature in features if feature["properties"].get("driveSide") == "left"]

    # A country that is drawn in parts has its code only among their groups.
    codes = set()
    for feature in on_the_left:
        properties = feature["properties"]
        codes |= {properties.get("iso1A2", ""), properties.get("country", ""), *properties.get("groups", ())}
    countries = sorted(code for code in codes - {"EU", "UN", "CN", "US"} if len(code) == 2)

    shapes = [shapely.make_valid(shapely.geometry.shape(feature["geometry"])) for feature in on_the_left]
    rings = shapely.get_rings(shapely.get_parts(shapely.union_all(shapes)))
    table = {
        "source": f"@rapideditor/country-coder {json.loads((package / 'package.json').read_bytes())['version']}",
        "licence": (package / "LICENSE.md").read_text(),
        "countries": countries,
        "outlines": [shapely.get_coordinates(ring).round(DEGREE_DECIMALS).tolist() for ring in rings],
    }
    TABLE.write_text(json.dumps(table, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
