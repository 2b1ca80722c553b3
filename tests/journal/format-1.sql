-- A journal of format 1, taken in mid-task. Never change this file.
PRAGMA application_id = 1380406833;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE commands (
        number INTEGER PRIMARY KEY,
        at REAL NOT NULL,
        epoch REAL NOT NULL,
        user TEXT NOT NULL,
        command TEXT NOT NULL,
        arguments TEXT NOT NULL,
        result TEXT NOT NULL
    );
INSERT INTO "commands" VALUES(1,8.99999999999999911182e-01,1800000000.0,'operator','submit','{"id": "done", "from": "N1", "to": "N2", "mass": 10.0, "slots": 1, "container": "AKE 007"}','accepted');
INSERT INTO "commands" VALUES(2,3.4,1800000000.0,'operator','submit','{"id": "held", "from": "S1", "to": "S2", "mass": 10.0, "slots": 1}','accepted');
INSERT INTO "commands" VALUES(3,4.6,1800000000.0,'operator','close-station','{"station":"S3"}','accepted');
INSERT INTO "commands" VALUES(4,4.6,1800000000.0,'operator','submit','{"count": 2, "first": ["gone", "wäiting"]}','accepted');
INSERT INTO "commands" VALUES(5,4.6,1800000000.0,'operator','cancel','{"id":"gone"}','accepted');
INSERT INTO "commands" VALUES(6,4.6,1800000000.0,'operator','submit','{"id": "aboard", "from": "N2", "to": "N3", "mass": 10.0, "slots": 1}','accepted');
INSERT INTO "commands" VALUES(7,6.49999999999999822364e+00,1800000000.0,'operator','pause','{}','accepted');
CREATE TABLE ledger (
        only_row INTEGER PRIMARY KEY CHECK (only_row = 1),
        journal_id TEXT NOT NULL,
        commits INTEGER NOT NULL,
        clock REAL NOT NULL,
        body TEXT NOT NULL,
        crc INTEGER NOT NULL
    );
INSERT INTO "ledger" VALUES(1,'6fece2eb240646b2a133d910b665f7ad',14,6.49999999999999822364e+00,'{"deck": ["aboard"], "position": 2.0, "seq": 5, "intent": {"tags": {"CmdOperation": 2, "CmdStation": 5, "CmdSide": 1, "CmdTarget": 3000, "CmdSlots": 1, "CmdMass": 10, "CmdExpiry": 113, "CmdContainer": "aboard", "CmdChecksum": 2763561578, "CmdSeq": 5}, "task": ["aboard", "deliver"], "boot": 1, "accepted": 4, "position": 2.0, "issued_at": 6.399999999999999, "seconds": 1.5}, "compulsory": null, "failures": 0, "paused": true, "closed": ["S3"], "latched": [["SOURCE_EMPTY", "held", "held was expected at S1, which is empty"]], "overruled": null, "totals": {"delivered": 1, "cancelled": 1, "distance": 3.0, "energy": 1240.0, "lateness": 0.0}, "epoch": 1800000000.0}',1985018652);
CREATE TABLE requests (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        finished_at REAL,
        epoch REAL NOT NULL,
        body TEXT NOT NULL,
        crc INTEGER NOT NULL
    );
INSERT INTO "requests" VALUES(1,'done',3.4,1800000000.0,'{"id": "done", "container": "AKE 007", "from": "N1", "to": "N2", "slots": 1, "mass": 10.0, "earliest": 0.0, "deadline": 60.9, "submitted_at": 0.8999999999999999, "finished_at": 3.4, "status": "delivered", "order": "{\"id\": \"done\", \"from\": \"N1\", \"to\": \"N2\", \"mass\": 10.0, \"slots\": 1, \"container\": \"AKE 007\"}"}',3124588680);
INSERT INTO "requests" VALUES(2,'held',NULL,1800000000.0,'{"id": "held", "container": "", "from": "S1", "to": "S2", "slots": 1, "mass": 10.0, "earliest": 0.0, "deadline": 63.4, "submitted_at": 3.4, "finished_at": null, "status": "held", "order": "{\"id\": \"held\", \"from\": \"S1\", \"to\": \"S2\", \"mass\": 10.0, \"slots\": 1}"}',100998431);
INSERT INTO "requests" VALUES(3,'gone',4.6,1800000000.0,'{"id": "gone", "container": "", "from": "S3", "to": "S1", "slots": 2, "mass": 10.0, "earliest": 9.6, "deadline": 94.6, "submitted_at": 4.6, "finished_at": 4.6, "status": "cancelled", "order": "{\"id\": \"gone\", \"from\": \"S3\", \"to\": \"S1\", \"mass\": 10.0, \"slots\": 2, \"earliest\": 5.0, \"deadline\": 90.0}"}',408212804);
INSERT INTO "requests" VALUES(4,'wäiting',NULL,1800000000.0,'{"id": "w\u00e4iting", "container": "", "from": "S3", "to": "N1", "slots": 2, "mass": 10.0, "earliest": 9.6, "deadline": 94.6, "submitted_at": 4.6, "finished_at": null, "status": "waiting", "order": "{\"id\": \"w\u00e4iting\", \"from\": \"S3\", \"to\": \"N1\", \"mass\": 10.0, \"slots\": 2, \"earliest\": 5.0, \"deadline\": 90.0}"}',3218806640);
INSERT INTO "requests" VALUES(5,'aboard',NULL,1800000000.0,'{"id": "aboard", "container": "", "from": "N2", "to": "N3", "slots": 1, "mass": 10.0, "earliest": 0.0, "deadline": 64.6, "submitted_at": 4.6, "finished_at": null, "status": "aboard", "order": "{\"id\": \"aboard\", \"from\": \"N2\", \"to\": \"N3\", \"mass\": 10.0, \"slots\": 1}"}',125753302);
CREATE INDEX requests_by_finish ON requests (finished_at);
CREATE INDEX commands_by_time ON commands (at);
COMMIT;
