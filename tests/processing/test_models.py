import pytest
from inqgis import algorithm

from windhazard.processing.provider import MODELS
from windhazard.tools.build_model import builders

BUILDERS = builders()


def outline(model):
    steps = {
        name: (
            step.algorithmId(),
            {own: [origin(source) for source in sources] for own, sources in step.parameterSources().items()},
        )
        for name, step in model.childAlgorithms().items()
    }
    inputs = {item.name(): (item.description(), item.defaultValue() or None) for item in model.parameterDefinitions()}
    return steps, inputs, model.helpContent()


def origin(source):
    links = source.parameterName(), source.outputChildId(), source.outputName(), source.expression()
    return (*links, source.staticValue() or None)


def test_every_shipped_model_has_its_builder():
    assert {path.stem for path in MODELS.glob("*.model3")} == set(BUILDERS)


@pytest.mark.parametrize("name", BUILDERS)
def test_the_shipped_model_is_valid_and_up_to_date(name):
    built = BUILDERS[name]()
    assert algorithm(built.name()).validate() == (True, [])
    assert outline(algorithm(built.name())) == outline(built), "run: make model"
