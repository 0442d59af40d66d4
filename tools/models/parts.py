"""What a model is built from: inputs, steps, links between them, outputs and help."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF, QSizeF

Place = tuple[float, float]


def value(constant: Any) -> Any:
    return Source.fromStaticValue(constant)


def model_input(name: str) -> Any:
    return Source.fromModelParameter(name)


def output_of(step_id: str, name: str = "OUTPUT") -> Any:
    return Source.fromChildOutput(step_id, name)


def expression(text: str) -> Any:
    return Source.fromExpression(text)


def definitions(algorithm: Any, *names: str) -> list[Any]:
    """The named parameters of one of our algorithm classes, to serve as a model's inputs."""
    defined = {definition.name(): definition for definition in algorithm().define()}
    return [defined[name] for name in names]


def child(algorithm_id: str, step_id: str, description: str, at: Place, **sources: Any) -> Any:
    """A step that runs any provider's algorithm. ``sources`` says where each parameter comes from."""
    item = QgsProcessingModelChildAlgorithm(algorithm_id)
    item.setChildId(step_id)
    item.setDescription(description)
    item.setPosition(QPointF(*at))
    for name, source in sources.items():
        item.addParameterSources(name, [source])
    return item


def step(algorithm: Any, at: Place, step_id: str = "", description: str = "", **sources: Any) -> Any:
    """A step that runs one of our algorithm classes, with its defaults where ``sources`` is silent."""
    defaults = {
        definition.name(): value(definition.defaultValue())
        for definition in algorithm().define()
        if definition.defaultValue() is not None
    }
    return child(
        f"windhazard:{algorithm.ID}", step_id or algorithm.ID, description or algorithm.TITLE, at, **defaults | sources
    )


def expose(item: Any, name: str, own: str, at: Place) -> None:
    """Makes a step's output ``own`` an output of the model, which scripts call ``<step id>:<name>``."""
    output = QgsProcessingModelOutput(name, name)
    output.setChildId(item.childId())
    output.setChildOutputName(own)
    output.setPosition(QPointF(*at))
    item.setModelOutputs({**item.modelOutputs(), name: output})


def wait_for(item: Any, step_id: str, branch: str = "") -> None:
    item.setDependencies([*item.dependencies(), QgsProcessingModelChildDependency(step_id, branch)])


def comment(item: Any, text: str, at: Place, size: Place = (300, 90)) -> None:
    item.comment().setDescription(text)
    item.comment().setPosition(QPointF(*at))
    item.comment().setSize(QSizeF(*size))


def assemble(
    name: str,
    group: str,
    description: str,
    inputs: Iterable[tuple[Any, Place]],
    steps: Iterable[Any],
    helps: Mapping[str, str] | None = None,
) -> Any:
    """The model. ``inputs`` are parameter definitions with their places; ``helps`` overrides their own help."""
    model = QgsProcessingModelAlgorithm(name, group)
    # Newer QGIS names a new model's outputs differently. Scripts rely on the names that 3.22 gives, like zonemap:ZONES.
    model.loadVariant({**model.toVariant(), "internal_version": "Version1"})
    own_helps = {}
    for definition, at in inputs:
        own_helps[definition.name()] = definition.help()
        component = QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(*at))
        model.addModelParameter(definition, component)
    model.setParameterOrder(list(own_helps))
    for item in steps:
        model.addChildAlgorithm(item)
    model.updateDestinationParameters()
    model.setHelpContent({"ALG_DESC": description, "SHORT_DESCRIPTION": description, **own_helps, **(helps or {})})
    return model
