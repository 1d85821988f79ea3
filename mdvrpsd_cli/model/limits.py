"""The sizes past which input is refused. docs/formats.md lists them."""

from .errors import InputError

# A job
MAX_PLACES = 20_000
MAX_MATRIX_PLACES = 5_000
MAX_DEPOTS = 1_000
MAX_SITES = 1_000
MAX_WINDOWS = 20  # of one customer
MAX_TYPES = 200
MAX_BASES = 20_000  # types times depots
MAX_DIMENSIONS = 3
MAX_DETAILS = 30  # of the user's own columns
# Past these four, Valhalla would silently take its default lorry's size.
MAX_HEIGHT = 10  # of a vehicle, in metres
MAX_WIDTH = 10
MAX_LENGTH = 50
MAX_WEIGHT = 100  # of a vehicle, in tonnes
MAX_NUMBER = 1e15
MAX_MINUTE_PRICE = 1e6  # of lateness or overtime

# Random pickups and their histories
MAX_DISPERSION = 1e6
MAX_VARIATION = 100  # a pickup's standard deviation over its mean
MAX_DAY_EFFECT = 2
MAX_HISTORY_FILES = 5_000
MAX_HISTORY_CELLS = 30_000_000  # days times customers

# Files
MAX_FILE_BYTES = 256 * 2**20
MAX_MATRIX_BYTES = 1536 * 2**20
MAX_EXTRACT_BYTES = 1024 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_TABLE_ROWS = 5_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_YAML_BYTES = 32 * 2**20
MAX_YAML_DEPTH = 20
MAX_YAML_ALIASES = 200
MAX_YAML_ALIASED_NODES = 100_000

# Work that is asked for
MAX_GRID_RUNS = 100_000
MAX_SWEEP_SEEDS = 10_000
MAX_SCENARIOS = 10_000_000
MAX_WORKERS = 256
MAX_BOUND_SECONDS = 1_000_000
BOUND_SECONDS = 60  # what a lower bound gets by default


def require_places(count: int, where: str, matrix: bool = False) -> None:
    """Refuse a job with too many places. The limit is lower if its distances are a `matrix`."""
    if count > MAX_PLACES:
        raise InputError(f"{where}: {count:,} places exceed the limit of {MAX_PLACES:,}; split it by region")
    if matrix and count > MAX_MATRIX_PLACES:
        raise InputError(
            f"{where}: a distance matrix of {count:,} places exceeds the limit of {MAX_MATRIX_PLACES:,}; "
            "use plain coordinates, or split it by region"
        )
