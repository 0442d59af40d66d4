"""The science and its file formats. Nothing here imports QGIS or Qt.

The public interface is the ``__all__`` of each stage (``stations``, ``terrain``, ``extremes``, ``maps``,
``raster``, ``simulation``), with ``errors`` and ``monitor``.
"""
