"""Read an order for the team, from an event or from the words of ``ros-dra tell``."""

from collections.abc import Sequence

from ros_dra.errors import InputError, faults_at, suggest
from ros_dra.floor.zones import Zone, zone_key
from ros_dra.scenario.fields import Fields, as_point
from ros_dra.scenario.yaml_file import as_text
from ros_dra.team.orders import MAX_DWELL, MAX_ID, MAX_NAMED_ZONES, Kind, Order

KEYS = ("sweep", "visit", "job", "id", "dwell")
MODES = ("patrol", "idle", "cancel")


def read_order(entry: Fields, zones: Sequence[Zone]) -> Order | None:
    """None if the entry has none. Its id is empty unless one is given."""
    kinds = [key for key in KEYS[:3] if key in entry]
    if kinds[1:]:
        raise entry.fault(kinds[1], f"an event gives one order. Put '{kinds[0]}' in another.")
    for key, kind in (("id", "sweep"), ("dwell", "visit")):
        if key in entry and kinds != [kind]:
            raise entry.fault(key, f"only '{kind}' takes this.")
    if "job" in entry:
        return Order("", Kind[entry.choice("job", MODES).upper()])
    if "visit" in entry:
        place = as_point(entry["visit"], entry.where("visit"))
        return Order("", Kind.VISIT, place=place, dwell=entry.number("dwell", 0.0, 0, MAX_DWELL))
    return Order(_id(entry), Kind.SWEEP, zones=_zones(entry, zones)) if kinds else None


def order_entry(order: Order, zones: Sequence[Zone]) -> dict[str, object]:
    """Undo ``read_order``, for an order with no id."""
    if order.kind == Kind.SWEEP:
        return {"sweep": names_in(order, zones)}
    if order.kind == Kind.VISIT:
        return {"visit": order.place, "dwell": order.dwell}
    return {"job": order.kind.name.lower()}


def order_text(order: Order, zones: Sequence[Zone]) -> str:
    """In words."""
    if order.kind == Kind.SWEEP:
        return f"sweep {', '.join(names_in(order, zones)) or 'the whole floor'}"
    if order.kind == Kind.VISIT:
        return "visit {:g},{:g}".format(*order.place)
    return ("patrol", "wait at home", "drop its jobs and calls")[order.kind]


def names_in(order: Order, zones: Sequence[Zone]) -> list[str]:
    """Of a job's zones."""
    return [zone.name for zone in zones if zone_key(zone.name) in order.zones]


def checked_id(text: str) -> str:
    """A job's id. Raises InputError."""
    if not (text.isprintable() and 0 < len(text.encode()) <= MAX_ID):
        raise InputError(f"give one line of 1 to {MAX_ID} printable bytes.")
    return text


def _id(entry: Fields) -> str:
    if "id" not in entry:
        return ""
    text = entry.text("id")
    with faults_at(entry.where("id")):
        return checked_id(text)


def _zones(entry: Fields, zones: Sequence[Zone]) -> tuple[int, ...]:
    given = [entry["sweep"]] if isinstance(entry["sweep"], str) else entry.items("sweep", 1000)
    known, names = [zone.name for zone in zones], [as_text(x, entry.where("sweep")) for x in given]
    for name in names:
        if name not in known:
            remedy = suggest(name, known) if known else "This site has none."
            raise entry.fault("sweep", f"no zone to sweep is named '{name[:70]}'. {remedy}")
    if len(set(names)) > MAX_NAMED_ZONES:
        raise entry.fault("sweep", f"a job names at most {MAX_NAMED_ZONES} zones. Give two jobs.")
    return tuple(sorted({*map(zone_key, names)}))
