"""Making the plan. Flags take their columns first, then the times, the id and the coordinates."""

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.formats.ranges import are_ranges
from kcenter_lifetimes.files.inferring.conventions import find_units
from kcenter_lifetimes.files.inferring.place_roles import PlaceRoles
from kcenter_lifetimes.files.inferring.sample import FEW_ROWS, MANY_ROWS, Lookahead, Sample
from kcenter_lifetimes.files.inferring.time_roles import TimeRoles
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Plan
from kcenter_lifetimes.files.values import vocabulary as v
from kcenter_lifetimes.files.values.lengths import UNITS


def _find_repeating_id(sample: Sample, plan: Plan) -> None:
    """Under --latest, an id is what comes again, though never twice at one time."""
    times = [sample.text(name).to_pylist() for name in plan.t_arr]

    def recurs(name: str) -> bool:
        ids = sample.text(name).to_pylist()
        moments = set(zip(ids, *times, strict=True)) if times else ids
        return len(set(ids)) < len(ids) and all(ids) and len(moments) > 0.9 * len(ids)

    usual = [sample.among(group) for group in v.ID_NAMES]
    movers = [n for n in sample.free if v.has_word(n, v.MOVERS) and len(v.stem(n, v.ID_WORDS)) < 3]
    movers = [n for n in movers if v.words(n)[-1] in v.MOVERS | v.ID_WORDS | {"24", "name"}]
    worded = [name for name in sample.free if v.has_word(name, v.ID_WORDS)]
    recurring = (list(filter(recurs, names)) for names in [usual[0], movers, *usual[1:], worded])
    # In a few rows, nothing may have come again yet.
    if found := next(filter(None, recurring), [] if any(usual) else movers):
        sizes = {len(set(sample.cells(name))) for name in found}  # alike, if they name one thing
        plan.id = sample.one_of(found if len(sizes) > 1 else found[:1], "the id", "--id")
        plan.reasons["id"] = "it names what moves from row to row"


def _find_id(sample: Sample, plan: Plan) -> None:
    for group in v.ID_NAMES:
        if found := sample.among(group):
            plan.id = sample.one_of(found, "the id", "--id")
            plan.reasons["id"] = "it has a usual name"
            return
    for name in sample.free:
        *subject, last = v.words(name) or [""]
        if subject and v.ROW_WORDS | {"service"} >= set(subject) and last in v.ID_WORDS:
            cells = sample.cells(name)
            if len(set(cells)) == len(cells):
                plan.id, plan.reasons["id"] = name, "it names the row, and does not repeat"
                return


def _plan_from(sample: Sample, options: ReadOptions, timed: bool) -> Plan:
    plan = Plan(timezone=options.timezone, date_order=options.date_order, decimal=options.decimal)
    plan.time_unit = options.time_unit if options.time_unit in UNITS else None
    times, places = TimeRoles(sample, options, plan), PlaceRoles(sample, options, plan)
    if options.id is not None:
        plan.id = sample.named(options.id, "--id")
        sample.take(plan.id)
    places.take_given()
    if timed:
        times.take_given()
        times.find_others()
        find_units(sample, options, plan)
        if any(sample.kind(name) in ("empty", "text") for name in plan.t_arr):
            sample.wants_rows = FEW_ROWS
    if plan.id is None and options.latest:
        _find_repeating_id(sample, plan)
    if plan.id is None:
        _find_id(sample, plan)
    sample.take(*[plan.id] if plan.id is not None else [])
    places.find_others()
    return plan


def make_plan(ahead: Lookahead, options: ReadOptions, timed: bool = True) -> tuple[Plan, set[str]]:
    """The plan, and the fields that it was chosen from. Without `timed` it has places only.

    A pipe is waited on only while its rows are too few to choose by.
    """
    ahead.fill(1 if ahead.piped else MANY_ROWS)
    named_by = 1 if ahead.piped else FEW_ROWS
    while True:
        sample = Sample(ahead, named_by)
        try:
            plan = _plan_from(sample, options, timed)
        except InputError:
            if named_by < (FEW_ROWS if ahead.piped else MANY_ROWS):
                # Some programs leave out the fields that are null.
                named_by = FEW_ROWS if ahead.piped else MANY_ROWS
                continue
            if timed and ahead.split_ranges(sample):
                continue
            if ahead.piped and ahead.fill(min(2 * sample.count, FEW_ROWS)):
                continue
            if flaw := ahead.head[0][:1].flaws([]).get(0):  # the more likely cause
                raise InputError("line {}{}: {}".format(ahead.head[0].lines[0], *flaw)) from None
            raise
        times = (sample.cells(name) for name in (*plan.t_arr, *plan.t_del))
        if any(map(are_ranges, times)) and ahead.split_ranges(sample):
            continue
        if not (ahead.piped and sample.wants_rows):
            return plan, set(sample.fields)
        if not ahead.fill(min(sample.count + 1, sample.wants_rows)) and named_by > 1:
            return plan, set(sample.fields)
        named_by = FEW_ROWS
