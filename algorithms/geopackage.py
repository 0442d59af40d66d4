"""The little of OGC GeoPackage 1.2 that is written without GDAL: points, plain tables, QGIS styles and metadata."""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from pathlib import Path

_WGS84_WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],'
    'AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AUTHORITY["EPSG","4326"]]'
)
_CORE = """
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
"""
_DESCRIPTIONS = """
CREATE TABLE IF NOT EXISTS layer_styles (
  id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
  f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
  useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME);
CREATE TABLE IF NOT EXISTS gpkg_metadata (
  id INTEGER PRIMARY KEY ASC NOT NULL, md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL,
  mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT '');
CREATE TABLE IF NOT EXISTS gpkg_metadata_reference (
  reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT, row_id_value INTEGER,
  timestamp DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  md_file_id INTEGER NOT NULL REFERENCES gpkg_metadata(id), md_parent_id INTEGER REFERENCES gpkg_metadata(id));
CREATE TABLE IF NOT EXISTS gpkg_extensions (
  table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
  UNIQUE (table_name, column_name, extension_name));
DELETE FROM layer_styles;
DELETE FROM gpkg_metadata_reference;
DELETE FROM gpkg_metadata;
DELETE FROM gpkg_extensions WHERE extension_name = 'gpkg_metadata';
"""
_METADATA_EXTENSION = "http://www.geopackage.org/spec120/#extension_metadata"
_QGIS_METADATA = "http://mrcc.com/qgis.dtd"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def create(path: Path) -> sqlite3.Connection:
    """A new, empty GeoPackage that knows WGS 84."""
    db = sqlite3.connect(path)
    db.executescript(_CORE)
    db.executemany(
        "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        [
            ("Undefined Cartesian SRS", -1, "NONE", -1, "undefined"),
            ("Undefined geographic SRS", 0, "NONE", 0, "undefined"),
            ("WGS 84", 4326, "EPSG", 4326, _WGS84_WKT),
        ],
    )
    return db


def register_points(db: sqlite3.Connection, table: str) -> None:
    """List a table, with WGS 84 points in ``geom``, as a layer."""
    db.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'features', ?, 4326)",
        (table, table),
    )
    db.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'POINT', 4326, 0, 0)", (table,))


def register_table(db: sqlite3.Connection, table: str) -> None:
    db.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES (?, 'attributes', ?, 0)",
        (table, table),
    )


def layers(path: Path) -> list[str]:
    """The names of a file's layers and tables, styles aside; none if it is no GeoPackage."""
    try:
        with closing(read_only(path)) as db:
            rows = db.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid")
            return [name for (name,) in rows if name != "layer_styles"]
    except sqlite3.Error:
        return []


def read_only(path: Path) -> sqlite3.Connection:
    # Not as_uri(): SQLite takes no host in a URI, which a network path on Windows would give it.
    name = str(path).replace("%", "%25").replace("?", "%3f").replace("#", "%23")
    return sqlite3.connect(f"file:{name}?mode=ro", uri=True)


def pack_point(lon: float, lat: float) -> bytes:
    return struct.pack("<2sBBiBIdd", b"GP", 0, 1, 4326, 1, 1, lon, lat)


def wkb_of(blob: bytes) -> bytes:
    """A stored geometry without its header."""
    return blob[8 + _ENVELOPE_BYTES[(blob[3] >> 1) & 7] :]


def quoted(name: str) -> str:
    """A table's or a column's name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def unpack_point(blob: bytes) -> tuple[float, float]:
    """Longitude and latitude of a point, also of one that GDAL has rewritten."""
    wkb = wkb_of(blob)
    lon, lat = struct.unpack_from("<dd" if wkb[0] else ">dd", wkb, 5)
    return lon, lat


def describe_layer(path: Path, table: str, style: str, metadata: str) -> None:
    """Store the default style and the metadata of a file's one layer, both XML, where QGIS looks for them."""
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(_DESCRIPTIONS)
        register_table(db, "layer_styles")
        column = db.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (table,)).fetchone()
        db.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
            "styleQML, useAsDefault) VALUES ('', '', ?, ?, 'Wind Hazard', ?, 1)",
            (table, column[0] if column else "", style),
        )
        row = db.execute(
            "INSERT INTO gpkg_metadata (md_standard_uri, metadata) VALUES (?, ?)", (_QGIS_METADATA, metadata)
        ).lastrowid
        db.execute(
            "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) VALUES ('table', ?, ?)",
            (table, row),
        )
        db.executemany(
            "INSERT INTO gpkg_extensions VALUES (?, NULL, 'gpkg_metadata', ?, 'read-write')",
            [(name, _METADATA_EXTENSION) for name in ("gpkg_metadata", "gpkg_metadata_reference")],
        )
