-- A state file of format 1. Every later version has to open it.
PRAGMA application_id = 1380401746;
PRAGMA user_version = 1;
CREATE TABLE retained (unit TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (unit, name)) WITHOUT ROWID;
INSERT INTO retained VALUES
  ('panel', 'adapter', '["agte-hmi"]'),
  ('panel', 'output level', '[[2.5],[2.5],[1]]'),
  ('panel', 'command beep.trigger', '[[3]]'),
  ('panel', 'event touch', '["touch.type touch.code touch.screen touch.x touch.y ",[500],[4],[499],[6],[0]]'),
  ('panel', 'event touch last', '[[1],[8],[0],[0],[0]]'),
  ('panel', 'event touch 4', '[[1],[7],[0],[0],[0]]'),
  ('panel', 'event touch 5', '[[1],[8],[0],[0],[0]]');
