-- The table in which QGIS looks for a layer's default style. The writer commits.
BEGIN;
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256) DEFAULT '',
    f_table_schema TEXT(256) DEFAULT '',
    f_table_name TEXT(256),
    f_geometry_column TEXT(256),
    styleName TEXT(30),
    styleQML TEXT,
    styleSLD TEXT DEFAULT '',
    useAsDefault BOOLEAN DEFAULT 1,
    description TEXT DEFAULT 'Settlement Contours',
    owner TEXT(30) DEFAULT '',
    ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
