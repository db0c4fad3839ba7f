-- A store.db of format 1. Every later version must open it, so this file never changes.
PRAGMA application_id = 1397051472;
PRAGMA user_version = 1;
CREATE TABLE revisions (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, id TEXT NOT NULL,
  deleted INTEGER NOT NULL, restores INTEGER NOT NULL, author TEXT NOT NULL, address TEXT NOT NULL,
  made_at INTEGER NOT NULL, text BLOB NOT NULL);
CREATE INDEX revisions_by_document ON revisions (kind, id, number);
CREATE TABLE state (replica INTEGER NOT NULL);
INSERT INTO state VALUES (0);
INSERT INTO revisions VALUES
  (1, 'policy', 'notes', 0, 0, 'admin', '127.0.0.1', 1700000000000000,
   CAST('rules: [{field: "header:x-note", protect: encrypt}]' AS BLOB)),
  (2, 'policy', 'notes', 0, 0, 'admin', '127.0.0.1', 1700000001000000, CAST('{"rules": []}' AS BLOB)),
  (3, 'policy', 'gone', 0, 0, 'admin', '::1', 1700000002000000,
   CAST('rules: [{field: "header:x-other", protect: encrypt}]' AS BLOB)),
  (4, 'policy', 'gone', 1, 0, 'admin', '::1', 1700000003000000, X''),
  (5, 'a-later-kind', 'notes', 0, 0, 'admin', '::1', 1700000004000000, X'00FF'),
  (6, 'policy', 'notes', 0, 1, 'deployer', '192.0.2.7', 1700000005000000,
   CAST('rules: [{field: "header:x-note", protect: encrypt}]' AS BLOB));
