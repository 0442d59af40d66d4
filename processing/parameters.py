"""Short ways to define parameters, each with its help."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

ANY = QgsProcessing.SourceType.TypeVector
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon


def helped(definition: Any, help_text: str) -> Any:
    definition.setHelp(help_text)
    return definition


def advanced(*definitions: Any) -> list[Any]:
    for definition in definitions:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(definitions)


def archive(help_text: str) -> Any:
    """A source and no layer, so that the dialog offers the selected features."""
    return table("ARCHIVE", "Station archive", help_text, kind=POINTS)


def table(name: str, label: str, help_text: str, *, optional: bool = False, kind: Any = ANY) -> Any:
    return helped(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional), help_text)


def raster(name: str, label: str, help_text: str, *, optional: bool = False) -> Any:
    return helped(QgsProcessingParameterRasterLayer(name, label, optional=optional), help_text)


def field(name: str, label: str, parent: str, help_text: str) -> Any:
    return helped(QgsProcessingParameterField(name, label, parentLayerParameterName=parent, optional=True), help_text)


def number(
    name: str,
    label: str,
    default: float | None,
    low: float | None,
    high: float | None,
    help_text: str,
    decimals: int = 2,
) -> Any:
    """Whole if the default is an ``int``, and optional if it is None."""
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if isinstance(default, int) else kinds.Double
    definition = QgsProcessingParameterNumber(name, label, kind, default, optional=default is None)
    if low is not None:
        definition.setMinimum(low)
    if high is not None:
        definition.setMaximum(high)
    definition.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return helped(definition, help_text)


def choice(name: str, label: str, options: Sequence[str], help_text: str, default: int = 0) -> Any:
    return helped(QgsProcessingParameterEnum(name, label, list(options), defaultValue=default), help_text)


def switch(name: str, label: str, default: bool, help_text: str) -> Any:
    """Optional, or QGIS would call a model invalid that was saved before the switch existed."""
    return helped(QgsProcessingParameterBoolean(name, label, default, optional=True), help_text)


def numbers(name: str, label: str, default: Sequence[float], help_text: str) -> Any:
    return helped(QgsProcessingParameterString(name, label, ", ".join(f"{item:g}" for item in default)), help_text)


def text(name: str, label: str, default: str | None, help_text: str) -> Any:
    """Optional if the default is None."""
    return helped(QgsProcessingParameterString(name, label, default, optional=default is None), help_text)


def scheduler() -> Any:
    help_text = (
        "An address like tcp://192.168.1.10:8786 sends the work to a Dask cluster. Empty: this machine's threads."
    )
    return advanced(text("SCHEDULER", "Dask scheduler", None, help_text))[0]


def on_request(definition: Any) -> Any:
    """An output that is written only if it is asked for, also in a dialog."""
    definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    definition.setCreateByDefault(False)
    return definition


def file_output(name: str, label: str, kinds: dict[str, str], help_text: str, *, optional: bool = False) -> Any:
    """``kinds`` maps each suffix to its format's name, the default first."""
    file_filter = ";;".join(f"{kind} (*{suffix})" for suffix, kind in kinds.items())
    return helped(QgsProcessingParameterFileDestination(name, label, file_filter, optional=optional), help_text)


def plot_output(help_text: str) -> Any:
    kinds = {".png": "PNG files", ".pdf": "PDF files", ".svg": "SVG files"}
    return file_output("PLOT", "Plot", kinds, f"{help_text} A PDF holds any number of stations.", optional=True)


def archive_output(label: str, help_text: str, name: str = "OUTPUT") -> Any:
    return helped(QgsProcessingParameterVectorDestination(name, label, POINTS), help_text)


def layer_output(name: str, label: str, kind: Any, help_text: str, *, optional: bool = False) -> Any:
    return helped(QgsProcessingParameterFeatureSink(name, label, kind, optional=optional), help_text)


def raster_output(name: str, label: str, help_text: str, *, optional: bool = False) -> Any:
    return helped(QgsProcessingParameterRasterDestination(name, label, optional=optional), help_text)
