-- The live records, with names in place of ids. They are stored in each file for other programs;
-- fieldkit reads its own temporary copies, so that no view found in a file ever runs.

CREATE VIEW live_sets AS
SELECT s.id, s.date, w.name AS water, st.name AS station, g.name AS gear, s.label, s.nets,
       s.set_time, s.lift_time, coalesce(s.purpose, 'survey') AS purpose, coalesce(s.spoiled, 0) AS spoiled,
       s.temp_c, s.depth_m, s.crew, s.notes, w.id AS water_id, st.id AS station_id, g.id AS gear_id,
       s.date_precision, s.set_date, s.soak_hours, s.net_area_m2, s.net_length_m, s.effort, s.effort_unit,
       s.latitude, s.longitude, s.layer, s.secchi_m, s.oxygen_mg_l, s.ph, s.conductivity_us_cm, s.water_level_m,
       s.recorder
FROM net_set s
CROSS JOIN station own_station ON own_station.id = s.station_id
CROSS JOIN station st ON st.id = own_station.canonical_id
CROSS JOIN water own_water ON own_water.id = st.water_id
CROSS JOIN water w ON w.id = own_water.canonical_id
LEFT JOIN gear own_gear ON own_gear.id = s.gear_id
LEFT JOIN gear g ON g.id = own_gear.canonical_id
WHERE NOT (s.deleted OR s.withdrawn OR st.deleted OR w.deleted);

CREATE VIEW live_species AS
SELECT own.id AS own_id, sp.id, sp.name
FROM species own CROSS JOIN species sp ON sp.id = own.canonical_id
WHERE NOT sp.deleted;

CREATE VIEW live_fish AS
SELECT f.id, s.date, s.water, s.station, s.gear, s.label, sp.name AS species, f.mesh_mm,
       f.length_cm, f.length_type, f.weight_g, f.sex, f.maturity, f.gonad_g, f.age, f.age_structure,
       f.envelope, f.tag, f.tag2, f.mark,
       coalesce(f.fate, iif(coalesce(f.tag, f.tag2) IS NOT NULL OR f.mark IS 'new-clip', 'released', 'kept')) AS fate,
       coalesce(f.random, 1) AS random, f.notes, f.extra, f.flag, f.confirmed, f.seq,
       f.set_id, s.water_id, s.station_id, sp.id AS species_id,
       f.fish_no, f.eggs, f.gutted_g, f.length2_cm, f.length2_type, f.unread
FROM fish f JOIN live_sets s ON s.id = f.set_id JOIN live_species sp ON sp.own_id = f.species_id
WHERE NOT (f.deleted OR f.withdrawn);

CREATE VIEW live_counts AS
SELECT c.id, s.date, s.water, s.station, s.gear, s.label, sp.name AS species, c.mesh_mm, c.count, c.weight_g,
       coalesce(c.checked, 1) AS checked, coalesce(c.fate, 'kept') AS fate, c.notes, c.seq,
       c.set_id, s.water_id, s.station_id, sp.id AS species_id, coalesce(c.total, 0) AS total, c.price_per_kg
FROM bulk_count c JOIN live_sets s ON s.id = c.set_id JOIN live_species sp ON sp.own_id = c.species_id
WHERE NOT (c.deleted OR c.withdrawn);

CREATE VIEW live_classes AS
SELECT c.id, s.date, s.water, s.station, s.gear, s.label, sp.name AS species, c.mesh_mm, c.lower_cm, c.upper_cm,
       c.plus_group, c.count, c.length_type, c.sex, c.weight_g, c.notes, c.seq,
       c.set_id, s.water_id, s.station_id, sp.id AS species_id
FROM length_class c JOIN live_sets s ON s.id = c.set_id JOIN live_species sp ON sp.own_id = c.species_id
WHERE NOT (c.deleted OR c.withdrawn);

-- A reading goes with whichever copy of its fish is the one that shows.
CREATE VIEW live_readings AS
SELECT r.id, f.id AS fish_id, r.radius_mm, r.annuli_mm, r.deleted
FROM reading r
LEFT JOIN twin own ON own.row_id = r.fish_id AND own.kind = 'fish'
LEFT JOIN twin other ON other.leader_id = own.leader_id AND other.kind = 'fish'
CROSS JOIN fish f ON f.id = coalesce(other.row_id, r.fish_id)
WHERE NOT (r.deleted OR f.deleted OR f.withdrawn) AND coalesce(r.radius_mm, r.annuli_mm) IS NOT NULL
  AND NOT EXISTS (SELECT 1 FROM twin t WHERE t.row_id = r.id AND t.kind = 'reading' AND t.leader_id != r.id);

CREATE VIEW live_ageings AS
SELECT r.id, f.id AS fish_id, r.number, r.age, r.reader, r.structure, r.deleted
FROM ageing r
LEFT JOIN twin own ON own.row_id = r.fish_id AND own.kind = 'fish'
LEFT JOIN twin other ON other.leader_id = own.leader_id AND other.kind = 'fish'
CROSS JOIN fish f ON f.id = coalesce(other.row_id, r.fish_id)
WHERE NOT (r.deleted OR f.deleted OR f.withdrawn) AND r.age IS NOT NULL
  AND NOT EXISTS (SELECT 1 FROM twin t WHERE t.row_id = r.id AND t.kind = 'ageing' AND t.leader_id != r.id);
