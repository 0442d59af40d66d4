"""The ids that tie a site's rows together."""

from __future__ import annotations

import pandas as pd

from .. import columns
from ..errors import InputError
from ..monitor import Monitor, listing


def site_ids(sites: pd.DataFrame, monitor: Monitor) -> list[str]:
    """From the field station or name, where each must be its own; else numbers from 1."""
    column = columns.find(sites.columns, (*columns.STATION, "name"))
    if column is None:
        monitor.info("The points have no field 'station', so they are numbered from 1.")
        return [str(number + 1) for number in range(len(sites))]
    ids = columns.identifiers(sites[column])
    if repeated := sorted({repr(station) for station in ids[pd.Series(ids).duplicated() | (ids == "")]}):
        raise InputError(f"The field '{column}' is empty or repeats: {listing(repeated)}. Give each point its own id.")
    return list(ids)
