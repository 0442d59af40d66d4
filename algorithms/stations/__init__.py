"""Station records: reading them, the archive that holds them, and their quality control."""

from .archive import Archive, Step, write_archive
from .export import export_series
from .importer import import_stations
from .quality import check_series, quality_control
from .series import Flag, Series, Station

__all__ = [
    "Archive",
    "Flag",
    "Series",
    "Station",
    "Step",
    "check_series",
    "export_series",
    "import_stations",
    "quality_control",
    "write_archive",
]
