-- Format 2. It only adds, and mints nothing, so two laptops that migrate one file arrive at the same file.
-- twin is derived, like withdrawn and conflict. kept_fit is no record, and is never merged.

ALTER TABLE water ADD COLUMN shoreline TEXT;
ALTER TABLE water ADD COLUMN introduction TEXT;
ALTER TABLE water ADD COLUMN remarks TEXT;
ALTER TABLE water ADD COLUMN recommendations TEXT;

ALTER TABLE station ADD COLUMN plan_days INTEGER;
ALTER TABLE station ADD COLUMN plan_sets INTEGER;

ALTER TABLE species ADD COLUMN stock_cm REAL;
ALTER TABLE species ADD COLUMN quality_cm REAL;
ALTER TABLE species ADD COLUMN ws_a REAL;
ALTER TABLE species ADD COLUMN ws_b REAL;
ALTER TABLE species ADD COLUMN ws_from_cm REAL;
ALTER TABLE species ADD COLUMN keypad INTEGER;

ALTER TABLE net_set ADD COLUMN date_precision TEXT;
ALTER TABLE net_set ADD COLUMN set_date TEXT;
ALTER TABLE net_set ADD COLUMN soak_hours REAL;
ALTER TABLE net_set ADD COLUMN net_area_m2 REAL;
ALTER TABLE net_set ADD COLUMN net_length_m REAL;
ALTER TABLE net_set ADD COLUMN effort REAL;
ALTER TABLE net_set ADD COLUMN effort_unit TEXT;
ALTER TABLE net_set ADD COLUMN latitude REAL;
ALTER TABLE net_set ADD COLUMN longitude REAL;
ALTER TABLE net_set ADD COLUMN layer TEXT;
ALTER TABLE net_set ADD COLUMN secchi_m REAL;
ALTER TABLE net_set ADD COLUMN oxygen_mg_l REAL;
ALTER TABLE net_set ADD COLUMN ph REAL;
ALTER TABLE net_set ADD COLUMN conductivity_us_cm REAL;
ALTER TABLE net_set ADD COLUMN water_level_m REAL;
ALTER TABLE net_set ADD COLUMN recorder TEXT;
ALTER TABLE net_set ADD COLUMN unread TEXT;
ALTER TABLE net_set ADD COLUMN confirmed INTEGER;
ALTER TABLE net_set ADD COLUMN joined_to INTEGER;

ALTER TABLE fish ADD COLUMN fish_no TEXT;
ALTER TABLE fish ADD COLUMN eggs REAL;
ALTER TABLE fish ADD COLUMN gutted_g REAL;
ALTER TABLE fish ADD COLUMN length2_cm REAL;
ALTER TABLE fish ADD COLUMN length2_type TEXT;
ALTER TABLE fish ADD COLUMN unread TEXT;
CREATE INDEX fish_typed ON fish (set_id) WHERE imported = 0;

ALTER TABLE bulk_count ADD COLUMN total INTEGER;
ALTER TABLE bulk_count ADD COLUMN price_per_kg REAL;
ALTER TABLE bulk_count ADD COLUMN unread TEXT;
ALTER TABLE bulk_count ADD COLUMN flag TEXT;
ALTER TABLE bulk_count ADD COLUMN confirmed INTEGER;

ALTER TABLE length_class ADD COLUMN unread TEXT;
ALTER TABLE length_class ADD COLUMN confirmed INTEGER;

ALTER TABLE activity ADD COLUMN gear_id INTEGER REFERENCES gear;
ALTER TABLE activity ADD COLUMN station_id INTEGER REFERENCES station;
ALTER TABLE activity ADD COLUMN price_per_kg REAL;

ALTER TABLE stock_settings ADD COLUMN m_sd REAL;
ALTER TABLE stock_settings ADD COLUMN events TEXT;
ALTER TABLE stock_settings ADD COLUMN introduction TEXT;
ALTER TABLE stock_settings ADD COLUMN remarks TEXT;
ALTER TABLE stock_settings ADD COLUMN recommendations TEXT;

CREATE TABLE ageing (
    id INTEGER PRIMARY KEY, fish_id INTEGER NOT NULL REFERENCES fish, number INTEGER, age REAL, reader TEXT,
    structure TEXT, deleted INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX ageing_by_fish ON ageing (fish_id);

CREATE TABLE stratum (
    id INTEGER PRIMARY KEY, water_id INTEGER NOT NULL REFERENCES water, from_m REAL NOT NULL, to_m REAL NOT NULL,
    area_ha REAL, deleted INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE published (
    id INTEGER PRIMARY KEY, species_id INTEGER NOT NULL REFERENCES species, place TEXT NOT NULL,
    citation TEXT NOT NULL, sex TEXT, length_type TEXT, linf REAL, k REAL, t0 REAL, m REAL, a REAL, b REAL,
    l50 REAL, notes TEXT, deleted INTEGER NOT NULL DEFAULT 0
) STRICT;

-- An import is one version of a sheet. cells and salt name the version, reading is a digest of the values
-- that it was read to, and replaces lists (as JSON) the imports that it follows. digest stays format 1's.
ALTER TABLE import_batch ADD COLUMN cells TEXT;
ALTER TABLE import_batch ADD COLUMN salt TEXT;
ALTER TABLE import_batch ADD COLUMN reading TEXT;
ALTER TABLE import_batch ADD COLUMN replaces TEXT;
ALTER TABLE import_batch ADD COLUMN mended INTEGER;
ALTER TABLE import_batch ADD COLUMN sketch TEXT;
ALTER TABLE import_batch ADD COLUMN headers TEXT;

-- Where each claimed row stands in the sheet, packed like row_ids; -1 for one carried on from an earlier
-- version. NULL where each id follows from its place, and in format 1.
ALTER TABLE claim ADD COLUMN places BLOB;
CREATE INDEX claim_by_import ON claim (import_id);

-- Several changes that are undone together. A deleted step is an undone one.
CREATE TABLE step (
    id INTEGER PRIMARY KEY, action TEXT, rows INTEGER, at TEXT, who TEXT, deleted INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The rows on each side of a question that a step answered.
CREATE TABLE answered (
    step_id INTEGER NOT NULL, side INTEGER NOT NULL, row_ids BLOB NOT NULL, PRIMARY KEY (step_id, side)
) STRICT;

-- origin may also be import or undo. batch is the import or step that made the edit. A deletion lists in
-- spared the rows like the deleted ones that it left alive.
ALTER TABLE edit ADD COLUMN batch INTEGER;
ALTER TABLE edit ADD COLUMN spared BLOB;
CREATE INDEX edit_by_batch ON edit (batch) WHERE batch IS NOT NULL;

-- Two rows are one: as the same row of one sheet (step_id 0), or because a step says so.
CREATE TABLE link (
    kind TEXT NOT NULL, row_id INTEGER NOT NULL, other_id INTEGER NOT NULL, step_id INTEGER NOT NULL,
    PRIMARY KEY (kind, row_id, other_id, step_id)
) WITHOUT ROWID, STRICT;

-- For each row that is one with others: the lowest id among the copies of its own sheet's row, and among all.
CREATE TABLE twin (
    row_id INTEGER NOT NULL, kind TEXT NOT NULL, copy_of INTEGER NOT NULL, leader_id INTEGER NOT NULL,
    PRIMARY KEY (row_id, kind)
) STRICT;
CREATE INDEX twin_by_leader ON twin (leader_id);

CREATE TABLE kept_fit (key TEXT PRIMARY KEY, result BLOB NOT NULL, used_at TEXT) STRICT;
