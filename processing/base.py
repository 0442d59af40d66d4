"""What every algorithm shares: its identity, its help, and the translation of errors."""

from __future__ import annotations

import html
import inspect
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ..algorithms.errors import WindHazardError
from .dependencies import missing_libraries_message
from .desktop import show_files, temporary_files
from .parameters import scheduler
from .threads import keep_python_state
from .toolbox import icon_of, tags_of
from .values import complaint

if TYPE_CHECKING:
    from .run import Run


class Algorithm(QgsProcessingAlgorithm):
    """A subclass names itself, lists its parameters and executes. Its docstring is its help.

    It imports the science inside ``execute``, so that QGIS starts without loading numpy.
    """

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    PARALLEL: ClassVar[bool] = False  # whether its work goes through the executor, and so may go to a cluster
    # Parameters with a default that came after a release. QGIS calls a saved model invalid unless they are optional.
    ADDED: ClassVar[tuple[str, ...]] = ()

    def __init__(self) -> None:
        super().__init__()
        self._temporary_files: dict[str, str] = {}

    def define(self) -> list[Any]:
        """The parameter definitions, in the dialog's order."""
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP  # a model's group has its name for an id, and must share the folder

    def group(self) -> str:
        return self.GROUP

    def icon(self) -> Any:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_of(self.GROUP)  # the model designer draws this one

    def tags(self) -> list[str]:
        return tags_of(self.ID)

    def shortDescription(self) -> str:
        return self._paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self._paragraphs())

    def _paragraphs(self) -> list[str]:
        return [" ".join(part.split()) for part in inspect.cleandoc(self.__doc__ or "").split("\n\n")]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in [*self.define(), *([scheduler()] if self.PARALLEL else [])]:
            if definition.name() in self.ADDED:
                definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
            self.addParameter(definition)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        message = complaint(self, parameters, context)
        return message is None, message or ""

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        results = self._results(parameters, context, feedback)
        self._temporary_files = temporary_files(self, parameters, context, results)
        return results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        show_files(self._temporary_files, self.icon())
        return {}  # the results stand

    def _results(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if message := missing_libraries_message():
            raise QgsProcessingException(message)
        keep_python_state()
        from ..algorithms.cluster import cluster
        from .run import FeedbackMonitor, Run

        try:
            run = Run(self, parameters, context, FeedbackMonitor(feedback))
            if not (self.PARALLEL and run.given("SCHEDULER")):
                return run.complete()
            with cluster(run.text("SCHEDULER"), FeedbackMonitor(feedback)):
                return run.complete()
        except WindHazardError as error:
            message = str(error)
        except MemoryError:
            message = "There is not enough memory. Use fewer stations, a smaller extent or larger cells."
        # Raised out here, so that the traceback's frames do not keep files open.
        raise QgsProcessingException(message)
