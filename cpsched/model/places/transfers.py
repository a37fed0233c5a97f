"""Working out the minutes between plants, where a plant's `travel` is not given."""

from collections.abc import Sequence

from cpsched.model.parsing.notes import note
from cpsched.model.places.drives import Measurer, Search
from cpsched.model.plant import Plant


def with_transfers(plants: Sequence[Plant], measurer: Measurer) -> list[Plant]:
    """The plants, with minutes between each that gives no `travel` and all the others.

    A pair that the other plant gives stays as it is. Plants with no coordinates are left out.
    """
    points = {plant.id: plant.point for plant in plants if plant.point}
    lacking = [x.id for x in plants if x.point and "travel" not in x.model_fields_set]
    if not lacking or len(points) < 2:
        return list(plants)
    search = Search(tuple(points), len(points))
    found = measurer.drives({search: [points[name] for name in lacking]})[search]
    giving = {x.id: x.travel for x in plants if x.point and "travel" in x.model_fields_set}
    travel = {name: dict(given) for name, given in giving.items()}
    for name, (inward, outward) in zip(lacking, found, strict=True):
        travel[name] = {other: minutes for other, minutes in outward.items() if other != name}
        if not travel[name]:
            note("no road joins these plants to any other", name)
        for other, given in giving.items():
            if name in given:
                travel[name][other] = given[name]
            elif other in inward:
                travel[other][name] = inward[other]
    return [x.model_copy(update={"travel": travel[x.id]}) if x.point else x for x in plants]
