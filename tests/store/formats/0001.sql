BEGIN TRANSACTION;
CREATE TABLE _factorwatch_alerts (
	id TEXT NOT NULL, 
	panel_id INTEGER NOT NULL, 
	history_id INTEGER, 
	kind TEXT NOT NULL, 
	episode TEXT NOT NULL, 
	vintage TEXT, 
	sample_end TEXT, 
	message TEXT NOT NULL, 
	details JSON NOT NULL, 
	derived BOOLEAN NOT NULL, 
	withdrawn BOOLEAN NOT NULL, 
	raised_at DATETIME NOT NULL, 
	resolved_in TEXT, 
	acknowledged_at DATETIME, 
	CONSTRAINT _factorwatch_alerts_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_alerts_history_id_fk FOREIGN KEY(history_id) REFERENCES _factorwatch_histories (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_alerts_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_alerts" VALUES('13340bd7daa0',1,NULL,'data-quality','2012-08','2012-08','2012-07','s09 is gone; the estimate goes on without it.','{"dropped":["s09"],"series":["s09"]}',1,0,'2026-12-21 07:36:08.867610',NULL,NULL);
INSERT INTO "_factorwatch_alerts" VALUES('c8c620d8114e',1,NULL,'run-failed','2026-12-21T07:36:08.876585',NULL,NULL,'The run failed at its ingest step: the source is down.','{"step":"ingest","cause":"the source is down"}',0,0,'2026-12-21 07:36:08.877277',NULL,NULL);
CREATE TABLE _factorwatch_comparisons (
	panel_id INTEGER NOT NULL, 
	subject TEXT NOT NULL, 
	content JSON NOT NULL, 
	CONSTRAINT _factorwatch_comparisons_pk PRIMARY KEY (panel_id, subject), 
	CONSTRAINT _factorwatch_comparisons_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_comparisons" VALUES(1,'vintages 1 2 less 4f53cda1','{"before":{"label":"2012-07","last_period":"2012-06","gaps":0,"missing_in_last":0,"lags":{}},"after":{"label":"2012-08","last_period":"2012-07","gaps":0,"missing_in_last":0,"lags":{}},"frequency":"monthly","n_series":9,"n_new_periods":1,"advance":1,"added":[],"dropped":["s09"],"renamed":{},"replaced":{},"recoded":{},"waiting":{},"repeating":[],"started_repeating":[],"jumped":{},"holes":{},"shortened":{},"revisions":{"size":0.0,"largest":{},"rescaled":{}},"findings":[]}');
CREATE TABLE _factorwatch_components (
	run_id INTEGER NOT NULL, 
	factor INTEGER NOT NULL, 
	variance_share DOUBLE NOT NULL, 
	sign INTEGER NOT NULL, 
	CONSTRAINT _factorwatch_components_pk PRIMARY KEY (run_id, factor), 
	CONSTRAINT _factorwatch_components_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_components" VALUES(1,1,6.38130002078796110254e-01,1);
INSERT INTO "_factorwatch_components" VALUES(1,2,0.0899142662045852,1);
INSERT INTO "_factorwatch_components" VALUES(1,3,7.11457788364693172189e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,4,0.0525690263502267,1);
INSERT INTO "_factorwatch_components" VALUES(1,5,4.02287019818622776368e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,6,2.93559860165644968821e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,7,2.71319645334336528863e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,8,2.04549206029243819948e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,9,1.72786827020634872753e-02,1);
INSERT INTO "_factorwatch_components" VALUES(1,10,1.3790670693074495029e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,1,6.26636142675561669257e-01,1);
INSERT INTO "_factorwatch_components" VALUES(2,2,9.18426770973917450113e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,3,0.0829069410841478,1);
INSERT INTO "_factorwatch_components" VALUES(2,4,5.5439439557541263237e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,5,4.37116095209442445668e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,6,0.0349716143190202,1);
INSERT INTO "_factorwatch_components" VALUES(2,7,2.89398691197310098388e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,8,1.98837259989677363203e-02,1);
INSERT INTO "_factorwatch_components" VALUES(2,9,1.56679806266943368042e-02,1);
CREATE TABLE _factorwatch_counts (
	run_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	target TEXT NOT NULL, 
	n_factors INTEGER, 
	max_factors INTEGER, 
	at_upper_bound BOOLEAN NOT NULL, 
	unstable BOOLEAN NOT NULL, 
	reason TEXT, 
	agreement DOUBLE, 
	agreement_low INTEGER, 
	agreement_high INTEGER, 
	notes JSON NOT NULL, 
	settings JSON NOT NULL, 
	curves JSON NOT NULL, 
	CONSTRAINT _factorwatch_counts_pk PRIMARY KEY (run_id, method), 
	CONSTRAINT _factorwatch_counts_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_counts" VALUES(1,'recommended_r',0,'r',1,2,0,0,NULL,1.0,1,1,'[]','{"perturbations":20}','{"eigenvalue":[4.425502,1.280563,1.040768,0.7916011,0.7512466,0.5460778,0.3845313],"criterion":[9.992007e-14,-0.2747248,-0.2260654],"perturbed":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]}');
INSERT INTO "_factorwatch_counts" VALUES(1,'recommended_q',1,'q',1,8,0,0,NULL,1.0,1,1,'[]','{"r":1,"perturbations":4}','{"c":[0.01,0.02,0.03,0.04,0.05,0.06,0.07,0.08,0.09,0.1,0.11,0.12,0.13,0.14,0.15,0.16,0.17,0.18,0.19,0.2,0.21,0.22,0.23,0.24,0.25,0.26,0.27,0.28,0.29,0.3,0.31,0.32,0.33,0.34,0.35,0.36,0.37,0.38,0.39,0.4,0.41,0.42,0.43,0.44,0.45,0.46,0.47,0.48,0.49,0.5,0.51,0.52,0.53,0.54,0.55,0.56,0.57,0.58,0.59,0.6,0.61,0.62,0.63,0.64,0.65,0.66,0.67,0.68,0.69,0.7,0.71,0.72,0.73,0.74,0.75,0.76,0.77,0.78,0.79,0.8,0.81,0.82,0.83,0.84,0.85,0.86,0.87,0.88,0.89,0.9,0.91,0.92,0.93,0.94,0.95,0.96,0.97,0.98,0.99,1.0,1.01,1.02,1.03,1.04,1.05,1.06,1.07,1.08,1.09,1.1,1.11,1.12,1.13,1.14,1.15,1.16,1.17,1.18,1.19,1.2,1.21,1.22,1.23,1.24,1.25,1.26,1.27,1.28,1.29,1.3,1.31,1.32,1.33,1.34,1.35,1.36,1.37,1.38,1.39,1.4,1.41,1.42,1.43,1.44,1.45,1.46,1.47,1.48,1.49,1.5,1.51,1.52,1.53,1.54,1.55,1.56,1.57,1.58,1.59,1.6,1.61,1.62,1.63,1.64,1.65,1.66,1.67,1.68,1.69,1.7,1.71,1.72,1.73,1.74,1.75,1.76,1.77,1.78,1.79,1.8,1.81,1.82,1.83,1.84,1.85,1.86,1.87,1.88,1.89,1.9,1.91,1.92,1.93,1.94,1.95,1.96,1.97,1.98,1.99,2.0,2.01,2.02,2.03,2.04,2.05,2.06,2.07,2.08,2.09,2.1,2.11,2.12,2.13,2.14,2.15,2.16,2.17,2.18,2.19,2.2,2.21,2.22,2.23,2.24,2.25,2.26,2.27,2.28,2.29,2.3,2.31,2.32,2.33,2.34,2.35,2.36,2.37,2.38,2.39,2.4,2.41,2.42,2.43,2.44,2.45,2.46,2.47,2.48,2.49,2.5,2.51,2.52,2.53,2.54,2.55,2.56,2.57,2.58,2.59,2.6,2.61,2.62,2.63,2.64,2.65,2.66,2.67,2.68,2.69,2.7,2.71,2.72,2.73,2.74,2.75,2.76,2.77,2.78,2.79,2.8,2.81,2.82,2.83,2.84,2.85,2.86,2.87,2.88,2.89,2.9,2.91,2.92,2.93,2.94,2.95,2.96,2.97,2.98,2.99,3.0],"n_factors":[3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"spread":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.866,0.866,1.0,1.0,1.0,1.0,1.0,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.433,0.433,0.433,0.433,0.5,0.5,0.5,0.5,0.5,0.5,0.5,0.433,0.433,0.433,0.433,0.433,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"interval":[1.014,2.003],"orderings":[1,1,1,1,1,1,1]}');
INSERT INTO "_factorwatch_counts" VALUES(1,'ic2',2,'r',1,2,0,0,NULL,NULL,NULL,NULL,'[]','{"criterion":"ic2"}','{"criterion":[-0.03390155,-0.7433605,-0.7219948]}');
INSERT INTO "_factorwatch_counts" VALUES(2,'recommended_r',0,'r',1,1,1,0,NULL,1.0,1,1,'[]','{"perturbations":20}','{"eigenvalue":[3.965877,1.178409,1.068716,0.7469454,0.7130469,0.4877683],"criterion":[9.992007e-14,-0.2636084],"perturbed":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]}');
INSERT INTO "_factorwatch_counts" VALUES(2,'recommended_q',1,'q',1,8,0,0,NULL,1.0,1,1,'[]','{"r":1,"perturbations":4}','{"c":[0.01,0.02,0.03,0.04,0.05,0.06,0.07,0.08,0.09,0.1,0.11,0.12,0.13,0.14,0.15,0.16,0.17,0.18,0.19,0.2,0.21,0.22,0.23,0.24,0.25,0.26,0.27,0.28,0.29,0.3,0.31,0.32,0.33,0.34,0.35,0.36,0.37,0.38,0.39,0.4,0.41,0.42,0.43,0.44,0.45,0.46,0.47,0.48,0.49,0.5,0.51,0.52,0.53,0.54,0.55,0.56,0.57,0.58,0.59,0.6,0.61,0.62,0.63,0.64,0.65,0.66,0.67,0.68,0.69,0.7,0.71,0.72,0.73,0.74,0.75,0.76,0.77,0.78,0.79,0.8,0.81,0.82,0.83,0.84,0.85,0.86,0.87,0.88,0.89,0.9,0.91,0.92,0.93,0.94,0.95,0.96,0.97,0.98,0.99,1.0,1.01,1.02,1.03,1.04,1.05,1.06,1.07,1.08,1.09,1.1,1.11,1.12,1.13,1.14,1.15,1.16,1.17,1.18,1.19,1.2,1.21,1.22,1.23,1.24,1.25,1.26,1.27,1.28,1.29,1.3,1.31,1.32,1.33,1.34,1.35,1.36,1.37,1.38,1.39,1.4,1.41,1.42,1.43,1.44,1.45,1.46,1.47,1.48,1.49,1.5,1.51,1.52,1.53,1.54,1.55,1.56,1.57,1.58,1.59,1.6,1.61,1.62,1.63,1.64,1.65,1.66,1.67,1.68,1.69,1.7,1.71,1.72,1.73,1.74,1.75,1.76,1.77,1.78,1.79,1.8,1.81,1.82,1.83,1.84,1.85,1.86,1.87,1.88,1.89,1.9,1.91,1.92,1.93,1.94,1.95,1.96,1.97,1.98,1.99,2.0,2.01,2.02,2.03,2.04,2.05,2.06,2.07,2.08,2.09,2.1,2.11,2.12,2.13,2.14,2.15,2.16,2.17,2.18,2.19,2.2,2.21,2.22,2.23,2.24,2.25,2.26,2.27,2.28,2.29,2.3,2.31,2.32,2.33,2.34,2.35,2.36,2.37,2.38,2.39,2.4,2.41,2.42,2.43,2.44,2.45,2.46,2.47,2.48,2.49,2.5,2.51,2.52,2.53,2.54,2.55,2.56,2.57,2.58,2.59,2.6,2.61,2.62,2.63,2.64,2.65,2.66,2.67,2.68,2.69,2.7,2.71,2.72,2.73,2.74,2.75,2.76,2.77,2.78,2.79,2.8,2.81,2.82,2.83,2.84,2.85,2.86,2.87,2.88,2.89,2.9,2.91,2.92,2.93,2.94,2.95,2.96,2.97,2.98,2.99,3.0],"n_factors":[3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,3,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"spread":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.866,0.866,0.866,1.0,1.0,1.0,1.0,1.0,1.0,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.866,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.433,0.433,0.433,0.5,0.5,0.5,0.5,0.5,0.5,0.5,0.5,0.5,0.5,0.433,0.433,0.433,0.433,0.433,0.433,0.433,0.433,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"interval":[1.039,1.829],"orderings":[1,1,1,1,1,1,1]}');
INSERT INTO "_factorwatch_counts" VALUES(2,'ic2',2,'r',1,1,1,0,NULL,NULL,NULL,NULL,'[]','{"criterion":"ic2"}','{"criterion":[-0.03278982,-0.7029774]}');
CREATE TABLE _factorwatch_diagnostics (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	block TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	curves JSON NOT NULL, 
	CONSTRAINT _factorwatch_diagnostics_pk PRIMARY KEY (run_id, position), 
	CONSTRAINT _factorwatch_diagnostics_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_diagnostics" VALUES(1,0,'drift','','No drift score: it needs 83 periods, and the sample has 30.','{}');
INSERT INTO "_factorwatch_diagnostics" VALUES(2,0,'drift','','No drift score: it needs 83 periods, and the sample has 31.','{}');
CREATE TABLE _factorwatch_factors (
	run_id INTEGER NOT NULL, 
	factor INTEGER NOT NULL, 
	period DATE NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT _factorwatch_factors_pk PRIMARY KEY (run_id, factor, period), 
	CONSTRAINT _factorwatch_factors_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-01-01',-3.18325612526401291457e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-02-01',-2.21372454923831352147e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-03-01',-1.31517377910613064706e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-04-01',5.28959008889367199302e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-05-01',9.86421250635937441053e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-06-01',0.390201084408985);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-07-01',6.44578781612653150395e-03);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-08-01',2.70965621660223865418e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-09-01',-5.94779820294699945737e-02);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-10-01',1.22995154263296146979e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-11-01',8.16527711893659358111e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2010-12-01',6.94528673822301656493e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-01-01',1.8582945729697292192e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-02-01',-3.70612028612310462349e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-03-01',-1.40007809127075710797e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-04-01',-5.77910396006413473735e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-05-01',-1.63340171739689621333e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-06-01',8.38335135203565395833e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-07-01',-6.74691845568423875789e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-08-01',-1.27159369274466471644e+00);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-09-01',3.0364160197477274572e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-10-01',3.96064981113334768636e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-11-01',7.68258048892538791818e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2011-12-01',4.99898818828262370139e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-01-01',-5.23139812863337549941e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-02-01',9.65655743420450685121e-01);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-03-01',8.60031752557589707075e-02);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-04-01',0.0703606183026903);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-05-01',-0.64070254092251);
INSERT INTO "_factorwatch_factors" VALUES(1,1,'2012-06-01',-4.77906808704294916445e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-01-01',-2.90167189186749940876e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-02-01',-2.21767450218771067227e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-03-01',-1.33347440317542287324e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-04-01',3.77295991413301168293e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-05-01',1.03516341382143339799e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-06-01',0.502140147102253);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-07-01',-9.05260073105831342132e-02);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-08-01',2.66655666161559823379e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-09-01',-1.50663163208875516829e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-10-01',1.36369378822572495657e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-11-01',8.09119790162889485074e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2010-12-01',5.8667432334804126004e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-01-01',1.94222450634884830078e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-02-01',-3.28941128128775073236e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-03-01',-1.3212981802332550707e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-04-01',-4.46810227585765107338e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-05-01',-1.63867859664688575449e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-06-01',9.54506346245691195129e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-07-01',-5.11978031087198304227e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-08-01',-1.38965666680886545947e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-09-01',4.19396690902591351424e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-10-01',4.662046412955684338e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-11-01',8.60734605318853707167e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2011-12-01',5.29116799913166291347e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-01-01',-5.05250203271248254921e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-02-01',1.04595491333057744043e+00);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-03-01',9.40063040010751388431e-02);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-04-01',1.13756247938781196449e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-05-01',-6.07421762431201606169e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-06-01',-5.05971286907567763257e-01);
INSERT INTO "_factorwatch_factors" VALUES(2,1,'2012-07-01',-6.80031767100326201003e-01);
CREATE TABLE _factorwatch_findings (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	message TEXT NOT NULL, 
	series JSON NOT NULL, 
	count INTEGER, 
	warning BOOLEAN NOT NULL, 
	CONSTRAINT _factorwatch_findings_pk PRIMARY KEY (run_id, position), 
	CONSTRAINT _factorwatch_findings_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_findings" VALUES(1,0,'start-chosen','Chose to read from 2010-01, which keeps the most data. `start` overrides it.','[]',0,0);
INSERT INTO "_factorwatch_findings" VALUES(2,0,'start-chosen','Chose to read from 2010-01, which keeps the most data. `start` overrides it.','[]',0,0);
CREATE TABLE _factorwatch_format (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT _factorwatch_format_pkc PRIMARY KEY (version_num)
);
INSERT INTO "_factorwatch_format" VALUES('0001');
CREATE TABLE _factorwatch_histories (
	id INTEGER NOT NULL, 
	panel_id INTEGER NOT NULL, 
	settings_hash TEXT NOT NULL, 
	generation INTEGER NOT NULL, 
	settings JSON NOT NULL, 
	choices JSON NOT NULL, 
	CONSTRAINT _factorwatch_histories_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_histories_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_histories_uq UNIQUE (panel_id, settings_hash, generation)
);
INSERT INTO "_factorwatch_histories" VALUES(1,1,'e57d0d608430172273ca6cbfe8547387cac6d10e30971ccf79382c142c1e2782',1,'{"max_factors":null,"options":{},"start":null,"end":null,"window":null,"exclude":[],"transform":"none","codes":{},"seasonal":"none","max_missing_at_end":0.25,"min_observed":0.9,"outlier_iqr":10.0}','{"start":"2010-01","taken_as_given":null,"codes":{},"seasonal":{}}');
CREATE TABLE _factorwatch_loadings (
	run_id INTEGER NOT NULL, 
	factor INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT _factorwatch_loadings_pk PRIMARY KEY (run_id, factor, series_id), 
	CONSTRAINT _factorwatch_loadings_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_loadings_series_id_fk FOREIGN KEY(series_id) REFERENCES _factorwatch_series (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_loadings" VALUES(1,1,1,-8.39821555416254694748e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,2,-8.28046445573031864029e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,3,-8.45134780711070732195e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,4,6.36200048599909528945e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,5,8.06167603909283103646e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,6,8.75948322391733369407e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,7,7.52299448438510154346e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,8,6.9541648896813734737e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,9,8.21724657581850648213e-01);
INSERT INTO "_factorwatch_loadings" VALUES(1,1,10,-0.854022204156646);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,1,-8.60187595250290648607e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,2,-8.15133194830770402283e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,3,-8.47608445346538563747e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,4,6.59808591359710594481e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,5,7.99750659370062066955e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,6,8.65397352898775618079e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,7,7.30219468600566856686e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,8,7.01989304278321624153e-01);
INSERT INTO "_factorwatch_loadings" VALUES(2,1,9,8.16731200993433326118e-01);
CREATE TABLE _factorwatch_measures (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	of_count BOOLEAN NOT NULL, 
	name TEXT NOT NULL, 
	block TEXT NOT NULL, 
	measure TEXT NOT NULL, 
	series TEXT, 
	value DOUBLE, 
	CONSTRAINT _factorwatch_measures_pk PRIMARY KEY (run_id, position), 
	CONSTRAINT _factorwatch_measures_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_measures" VALUES(1,0,1,'recommended_r','','phi',NULL,9.28204463405080532067e-02);
INSERT INTO "_factorwatch_measures" VALUES(1,1,1,'recommended_r','','strong',NULL,1.0);
INSERT INTO "_factorwatch_measures" VALUES(1,2,1,'recommended_r','','weak',NULL,1.0);
INSERT INTO "_factorwatch_measures" VALUES(1,3,1,'ic2','','runner_up',NULL,2.0);
INSERT INTO "_factorwatch_measures" VALUES(1,4,1,'ic2','','margin',NULL,2.13656221799199963484e-02);
INSERT INTO "_factorwatch_measures" VALUES(2,0,1,'recommended_r','','phi',NULL,8.79857746158661246926e-02);
INSERT INTO "_factorwatch_measures" VALUES(2,1,1,'recommended_r','','strong',NULL,1.0);
INSERT INTO "_factorwatch_measures" VALUES(2,2,1,'recommended_r','','weak',NULL,1.0);
INSERT INTO "_factorwatch_measures" VALUES(2,3,1,'ic2','','runner_up',NULL,0.0);
INSERT INTO "_factorwatch_measures" VALUES(2,4,1,'ic2','','margin',NULL,0.670187569692097);
CREATE TABLE _factorwatch_observations (
	series_id INTEGER NOT NULL, 
	valid_to INTEGER NOT NULL, 
	period DATE NOT NULL, 
	valid_from INTEGER NOT NULL, 
	value DOUBLE, 
	flag TEXT, 
	CONSTRAINT _factorwatch_observations_pk PRIMARY KEY (series_id, valid_to, period), 
	CONSTRAINT _factorwatch_observations_series_id_fk FOREIGN KEY(series_id) REFERENCES _factorwatch_series (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-01-01',1,-0.1,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-02-01',1,2.32,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-03-01',1,1.25,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-04-01',1,0.4,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-05-01',1,-1.73,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-06-01',1,-0.22,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-07-01',1,0.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-08-01',1,-2.82,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-09-01',1,0.78,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-10-01',1,-2.24,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-11-01',1,0.25,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2010-12-01',1,-1.88,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-01-01',1,-0.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-02-01',1,0.47,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-03-01',1,0.01,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-04-01',1,-0.46,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-05-01',1,0.47,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-06-01',1,-0.55,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-07-01',1,0.35,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-08-01',1,1.61,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-09-01',1,-1.14,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-10-01',1,-1.01,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-11-01',1,-1.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2011-12-01',1,-0.89,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-01-01',1,0.24,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-02-01',1,-1.76,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-03-01',1,-0.41,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-04-01',1,-0.26,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-05-01',1,-0.02,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-06-01',1,0.51,NULL);
INSERT INTO "_factorwatch_observations" VALUES(1,2147483647,'2012-07-01',2,0.58,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-01-01',1,0.27,'p');
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-02-01',1,2.68,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-03-01',1,1.43,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-04-01',1,0.22,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-05-01',1,-0.61,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-06-01',1,0.28,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-07-01',1,-0.37,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-08-01',1,-1.89,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-09-01',1,0.29,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-10-01',1,-1.06,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-11-01',1,0.07,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2010-12-01',1,-0.62,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-01-01',1,-0.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-02-01',1,-0.63,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-03-01',1,1.76,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-04-01',1,0.84,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-05-01',1,0.96,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-06-01',1,-1.57,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-07-01',1,-0.04,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-08-01',1,0.8,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-09-01',1,-0.58,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-10-01',1,1.04,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-11-01',1,-0.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2011-12-01',1,-0.59,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-01-01',1,-0.3,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-02-01',1,-1.71,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-03-01',1,0.0,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-04-01',1,-0.6,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-05-01',1,0.34,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-06-01',1,-0.05,NULL);
INSERT INTO "_factorwatch_observations" VALUES(2,2147483647,'2012-07-01',2,-0.4,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-01-01',1,0.91,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-02-01',1,2.57,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-03-01',1,0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-04-01',1,-0.26,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-05-01',1,-1.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-06-01',1,-1.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-07-01',1,-0.9,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-08-01',1,-3.9,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-09-01',1,0.37,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-10-01',1,-1.64,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-11-01',1,-2.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2010-12-01',1,-1.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-01-01',1,-1.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-02-01',1,1.56,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-03-01',1,-0.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-04-01',1,0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-05-01',1,1.04,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-06-01',1,-1.0,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-07-01',1,-0.26,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-08-01',1,0.57,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-09-01',1,-2.08,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-10-01',1,-0.97,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-11-01',1,-1.5,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2011-12-01',1,-1.45,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-01-01',1,-0.68,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-02-01',1,-1.46,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-03-01',1,-1.09,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-04-01',1,-0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-05-01',1,-0.1,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-06-01',1,0.26,NULL);
INSERT INTO "_factorwatch_observations" VALUES(3,2147483647,'2012-07-01',2,1.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-01-01',1,0.68,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-02-01',1,-0.38,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-03-01',1,-1.41,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-04-01',1,-0.84,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-05-01',1,2.67,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-06-01',1,1.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-07-01',1,-1.02,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-08-01',1,2.6,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-09-01',1,1.03,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-10-01',1,0.53,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-11-01',1,1.59,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2010-12-01',1,1.3,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-01-01',1,-1.36,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-02-01',1,0.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-03-01',1,-1.21,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-04-01',1,-0.2,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-05-01',1,-0.96,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-06-01',1,1.63,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-07-01',1,1.79,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-08-01',1,-1.61,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-09-01',1,-0.89,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-10-01',1,-0.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-11-01',1,2.56,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2011-12-01',1,-0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-01-01',1,0.78,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-02-01',1,1.52,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-03-01',1,0.79,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-04-01',1,0.45,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-05-01',1,-0.07,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-06-01',1,-0.42,NULL);
INSERT INTO "_factorwatch_observations" VALUES(4,2147483647,'2012-07-01',2,-1.55,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-01-01',1,-1.24,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-02-01',1,-1.05,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-03-01',1,-1.25,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-04-01',1,0.74,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-05-01',1,1.4,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-06-01',1,0.42,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-07-01',1,0.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-08-01',1,1.92,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-09-01',1,0.77,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-10-01',1,0.52,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-11-01',1,0.97,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2010-12-01',1,0.34,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-01-01',1,0.68,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-02-01',1,0.34,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-03-01',1,-1.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-04-01',1,-1.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-05-01',1,-1.83,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-06-01',1,0.76,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-07-01',1,-0.41,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-08-01',1,-1.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-09-01',1,0.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-10-01',1,0.88,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-11-01',1,0.43,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2011-12-01',1,2.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-01-01',1,0.1,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-02-01',1,0.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-03-01',1,1.05,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-04-01',1,-0.03,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-05-01',1,-0.3,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-06-01',1,-0.01,NULL);
INSERT INTO "_factorwatch_observations" VALUES(5,2147483647,'2012-07-01',2,-1.08,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-01-01',1,0.7,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-02-01',1,-2.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-03-01',1,-1.77,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-04-01',1,1.18,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-05-01',1,0.82,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-06-01',1,1.73,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-07-01',1,0.65,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-08-01',1,2.4,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-09-01',1,0.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-10-01',1,1.43,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-11-01',1,1.03,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2010-12-01',1,0.6,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-01-01',1,0.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-02-01',1,-0.38,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-03-01',1,-1.77,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-04-01',1,-0.79,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-05-01',1,-1.8,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-06-01',1,2.28,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-07-01',1,-1.76,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-08-01',1,-1.93,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-09-01',1,-0.34,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-10-01',1,0.72,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-11-01',1,0.6,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2011-12-01',1,1.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-01-01',1,-0.48,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-02-01',1,0.01,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-03-01',1,0.66,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-04-01',1,-0.17,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-05-01',1,-0.93,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-06-01',1,-1.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(6,2147483647,'2012-07-01',2,-0.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-01-01',1,0.58,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-02-01',1,-1.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-03-01',1,0.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-04-01',1,1.41,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-05-01',1,1.0,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-06-01',1,0.32,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-07-01',1,-0.16,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-08-01',1,2.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-09-01',1,0.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-10-01',1,1.5,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-11-01',1,0.99,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2010-12-01',1,-0.05,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-01-01',1,-0.05,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-02-01',1,0.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-03-01',1,-0.61,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-04-01',1,0.89,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-05-01',1,-2.49,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-06-01',1,0.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-07-01',1,-0.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-08-01',1,-0.06,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-09-01',1,0.5,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-10-01',1,1.49,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-11-01',1,0.18,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2011-12-01',1,-0.09,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-01-01',1,-0.37,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-02-01',1,1.46,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-03-01',1,0.6,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-04-01',1,1.02,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-05-01',1,-1.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-06-01',1,0.24,NULL);
INSERT INTO "_factorwatch_observations" VALUES(7,2147483647,'2012-07-01',2,0.67,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-01-01',1,0.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-02-01',1,-0.84,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-03-01',1,-1.29,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-04-01',1,0.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-05-01',1,0.5,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-06-01',1,0.11,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-07-01',1,-0.79,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-08-01',1,2.47,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-09-01',1,-0.78,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-10-01',1,2.17,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-11-01',1,1.0,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2010-12-01',1,0.19,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-01-01',1,0.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-02-01',1,-0.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-03-01',1,-1.18,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-04-01',1,0.09,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-05-01',1,-0.86,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-06-01',1,1.07,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-07-01',1,0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-08-01',1,0.21,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-09-01',1,-0.44,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-10-01',1,0.1,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-11-01',1,0.68,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2011-12-01',1,-0.48,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-01-01',1,-0.59,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-02-01',1,1.54,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-03-01',1,-2.43,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-04-01',1,-0.61,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-05-01',1,-0.33,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-06-01',1,-0.38,NULL);
INSERT INTO "_factorwatch_observations" VALUES(8,2147483647,'2012-07-01',2,-0.16,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-01-01',1,-0.18,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-02-01',1,-2.21,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-03-01',1,-0.72,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-04-01',1,1.98,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-05-01',1,0.37,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-06-01',1,0.8,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-07-01',1,0.57,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-08-01',1,2.81,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-09-01',1,0.12,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-10-01',1,1.24,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-11-01',1,0.96,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2010-12-01',1,0.54,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-01-01',1,1.59,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-02-01',1,0.02,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-03-01',1,-1.35,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-04-01',1,-0.07,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-05-01',1,-0.8,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-06-01',1,0.53,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-07-01',1,-0.7,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-08-01',1,-1.78,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-09-01',1,1.14,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-10-01',1,1.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-11-01',1,0.92,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2011-12-01',1,-0.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-01-01',1,-2.28,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-02-01',1,0.34,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-03-01',1,0.39,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-04-01',1,0.88,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-05-01',1,0.13,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-06-01',1,0.04,NULL);
INSERT INTO "_factorwatch_observations" VALUES(9,2147483647,'2012-07-01',2,-0.53,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-01-01',1,0.14,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-02-01',1,1.58,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-03-01',1,0.77,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-04-01',1,-1.63,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-05-01',1,-0.82,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-06-01',1,0.1,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-07-01',1,-0.85,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-08-01',1,-2.86,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-09-01',1,-0.76,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-10-01',1,-0.52,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-11-01',1,-0.98,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2010-12-01',1,-1.58,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-01-01',1,-0.35,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-02-01',1,0.31,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-03-01',1,1.41,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-04-01',1,1.02,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-05-01',1,1.03,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-06-01',1,-0.27,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-07-01',1,1.3,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-08-01',1,0.08,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-09-01',1,0.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-10-01',1,-0.15,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-11-01',1,-0.38,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2011-12-01',1,-0.47,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-01-01',1,0.3,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-02-01',1,-0.62,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-03-01',1,-0.23,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-04-01',1,-0.04,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-05-01',1,0.46,NULL);
INSERT INTO "_factorwatch_observations" VALUES(10,2,'2012-06-01',1,-0.02,NULL);
CREATE TABLE _factorwatch_outbox (
	id INTEGER NOT NULL, 
	panel_id INTEGER NOT NULL, 
	alert_id TEXT, 
	run_id INTEGER, 
	channel TEXT NOT NULL, 
	attempts INTEGER NOT NULL, 
	claimed_until DATETIME, 
	delivered_at DATETIME, 
	last_error TEXT, 
	CONSTRAINT _factorwatch_outbox_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_outbox_alert_id_fk FOREIGN KEY(alert_id) REFERENCES _factorwatch_alerts (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_outbox_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_outbox_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_outbox" VALUES(1,1,NULL,1,'prefect-events',0,NULL,NULL,NULL);
INSERT INTO "_factorwatch_outbox" VALUES(2,1,NULL,2,'prefect-events',0,NULL,NULL,NULL);
INSERT INTO "_factorwatch_outbox" VALUES(3,1,'13340bd7daa0',NULL,'prefect-events',0,NULL,NULL,NULL);
INSERT INTO "_factorwatch_outbox" VALUES(4,1,'c8c620d8114e',NULL,'prefect-events',0,NULL,NULL,NULL);
CREATE TABLE _factorwatch_panels (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	history_id INTEGER, 
	checked_at DATETIME, 
	CONSTRAINT _factorwatch_panels_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_panels_uq UNIQUE (name)
);
INSERT INTO "_factorwatch_panels" VALUES(1,'test',1,'2026-12-21 07:36:08.774149');
CREATE TABLE _factorwatch_points (
	run_id INTEGER NOT NULL, 
	history_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	established_r INTEGER, 
	r_since TEXT, 
	pending_r INTEGER, 
	pending_r_points INTEGER NOT NULL, 
	established_q INTEGER, 
	q_since TEXT, 
	pending_q INTEGER, 
	pending_q_points INTEGER NOT NULL, 
	persistence INTEGER NOT NULL, 
	rotation DOUBLE, 
	drift_score DOUBLE, 
	drift_threshold DOUBLE NOT NULL, 
	CONSTRAINT _factorwatch_points_pk PRIMARY KEY (run_id), 
	CONSTRAINT _factorwatch_points_history_id_fk FOREIGN KEY(history_id) REFERENCES _factorwatch_histories (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_points_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE
);
INSERT INTO "_factorwatch_points" VALUES(1,1,0,1,'2012-07',NULL,0,1,'2012-07',NULL,0,3,NULL,NULL,3.0);
INSERT INTO "_factorwatch_points" VALUES(2,1,1,1,'2012-07',NULL,0,1,'2012-07',NULL,0,3,1.03620609136280861228e+00,NULL,3.0);
CREATE TABLE _factorwatch_refusals (
	panel_id INTEGER NOT NULL, 
	sha256 TEXT NOT NULL, 
	received BLOB NOT NULL, 
	message TEXT NOT NULL, 
	refused_at DATETIME NOT NULL, 
	CONSTRAINT _factorwatch_refusals_pk PRIMARY KEY (panel_id, sha256), 
	CONSTRAINT _factorwatch_refusals_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE
);
CREATE TABLE _factorwatch_run_series (
	run_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	code INTEGER, 
	CONSTRAINT _factorwatch_run_series_pk PRIMARY KEY (run_id, series_id), 
	CONSTRAINT _factorwatch_run_series_run_id_fk FOREIGN KEY(run_id) REFERENCES _factorwatch_runs (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_run_series_series_id_fk FOREIGN KEY(series_id) REFERENCES _factorwatch_series (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_run_series" VALUES(1,1,0,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,2,1,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,3,2,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,4,3,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,5,4,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,6,5,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,7,6,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,8,7,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,9,8,1);
INSERT INTO "_factorwatch_run_series" VALUES(1,10,9,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,1,0,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,2,1,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,3,2,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,4,3,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,5,4,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,6,5,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,7,6,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,8,7,1);
INSERT INTO "_factorwatch_run_series" VALUES(2,9,8,1);
CREATE TABLE _factorwatch_runs (
	id INTEGER NOT NULL, 
	history_id INTEGER NOT NULL, 
	vintage_id INTEGER NOT NULL, 
	cut TEXT NOT NULL, 
	scope JSON NOT NULL, 
	sample_start TEXT NOT NULL, 
	sample_end TEXT NOT NULL, 
	skipped_periods JSON NOT NULL, 
	n_series INTEGER NOT NULL, 
	n_periods INTEGER NOT NULL, 
	package_version TEXT NOT NULL, 
	flow_run_id TEXT, 
	backfilled BOOLEAN NOT NULL, 
	reviewed BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT _factorwatch_runs_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_runs_history_id_fk FOREIGN KEY(history_id) REFERENCES _factorwatch_histories (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_runs_vintage_id_fk FOREIGN KEY(vintage_id) REFERENCES _factorwatch_vintages (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_runs_uq UNIQUE (history_id, vintage_id, cut)
);
INSERT INTO "_factorwatch_runs" VALUES(1,1,1,'','{"methods":["recommended_r","recommended_q","ic2"],"indicator":{},"blocks":{}}','2010-01','2012-06','[]',10,30,'0.1.0',NULL,0,1,'2026-12-21 07:36:08.726630');
INSERT INTO "_factorwatch_runs" VALUES(2,1,2,'','{"methods":["recommended_r","recommended_q","ic2"],"indicator":{},"blocks":{}}','2010-01','2012-07','[]',9,31,'0.1.0',NULL,0,1,'2026-12-21 07:36:08.824333');
CREATE TABLE _factorwatch_series (
	id INTEGER NOT NULL, 
	panel_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	group_name TEXT, 
	CONSTRAINT _factorwatch_series_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_series_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_series_uq UNIQUE (panel_id, name)
);
INSERT INTO "_factorwatch_series" VALUES(1,1,'s00','Prices');
INSERT INTO "_factorwatch_series" VALUES(2,1,'s01',NULL);
INSERT INTO "_factorwatch_series" VALUES(3,1,'s02',NULL);
INSERT INTO "_factorwatch_series" VALUES(4,1,'s03',NULL);
INSERT INTO "_factorwatch_series" VALUES(5,1,'s04',NULL);
INSERT INTO "_factorwatch_series" VALUES(6,1,'s05',NULL);
INSERT INTO "_factorwatch_series" VALUES(7,1,'s06',NULL);
INSERT INTO "_factorwatch_series" VALUES(8,1,'s07',NULL);
INSERT INTO "_factorwatch_series" VALUES(9,1,'s08',NULL);
INSERT INTO "_factorwatch_series" VALUES(10,1,'s09',NULL);
CREATE TABLE _factorwatch_vintage_series (
	vintage_id INTEGER NOT NULL, 
	series_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	code INTEGER, 
	CONSTRAINT _factorwatch_vintage_series_pk PRIMARY KEY (vintage_id, series_id), 
	CONSTRAINT _factorwatch_vintage_series_series_id_fk FOREIGN KEY(series_id) REFERENCES _factorwatch_series (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_vintage_series_vintage_id_fk FOREIGN KEY(vintage_id) REFERENCES _factorwatch_vintages (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "_factorwatch_vintage_series" VALUES(1,1,0,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,2,1,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,3,2,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,4,3,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,5,4,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,6,5,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,7,6,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,8,7,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,9,8,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(1,10,9,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,1,0,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,2,1,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,3,2,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,4,3,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,5,4,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,6,5,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,7,6,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,8,7,NULL);
INSERT INTO "_factorwatch_vintage_series" VALUES(2,9,8,NULL);
CREATE TABLE _factorwatch_vintages (
	id INTEGER NOT NULL, 
	panel_id INTEGER NOT NULL, 
	label TEXT NOT NULL, 
	known_on DATE NOT NULL, 
	revision INTEGER NOT NULL, 
	is_current BOOLEAN NOT NULL, 
	content_hash TEXT NOT NULL, 
	fingerprint TEXT, 
	frequency TEXT NOT NULL, 
	first_period DATE NOT NULL, 
	last_period DATE NOT NULL, 
	n_changes INTEGER NOT NULL, 
	origins JSON NOT NULL, 
	findings JSON NOT NULL, 
	stored_at DATETIME NOT NULL, 
	CONSTRAINT _factorwatch_vintages_pk PRIMARY KEY (id), 
	CONSTRAINT _factorwatch_vintages_panel_id_fk FOREIGN KEY(panel_id) REFERENCES _factorwatch_panels (id) ON DELETE CASCADE, 
	CONSTRAINT _factorwatch_vintages_uq UNIQUE (panel_id, label, content_hash)
);
INSERT INTO "_factorwatch_vintages" VALUES(1,1,'2012-07','2012-07-01',1,1,'4316117667390a89f990bdb27bc06eb03c2983d2b583903dd4866191bed4863a',NULL,'monthly','2010-01-01','2012-06-01',300,'[]','[]','2026-12-21 07:36:08.627658');
INSERT INTO "_factorwatch_vintages" VALUES(2,1,'2012-08','2012-08-01',1,1,'830993e04d6f028540ec8eab604ac2bab0b46e06d478bacaee8ec73bc8bcaa91',NULL,'monthly','2010-01-01','2012-07-01',39,'[]','[]','2026-12-21 07:36:08.768398');
CREATE INDEX _factorwatch_alerts_panel_id_ix ON _factorwatch_alerts (panel_id);
CREATE INDEX _factorwatch_outbox_panel_id_ix ON _factorwatch_outbox (panel_id);
CREATE INDEX _factorwatch_points_history_id_ix ON _factorwatch_points (history_id);
CREATE VIEW factorwatch_status AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_panels.checked_at, _factorwatch_points.position, _factorwatch_runs.cut != '' AS pseudo_real_time, _factorwatch_vintages.known_on AS vintage_date, _factorwatch_runs.sample_start, _factorwatch_runs.n_series, _factorwatch_runs.n_periods, count_r.n_factors AS estimated_r, count_q.n_factors AS estimated_q, count_r.agreement AS agreement_r, count_q.agreement AS agreement_q, _factorwatch_points.established_r, _factorwatch_points.r_since, _factorwatch_points.pending_r, _factorwatch_points.pending_r_points, _factorwatch_points.established_q, _factorwatch_points.q_since, _factorwatch_points.pending_q, _factorwatch_points.pending_q_points, _factorwatch_points.persistence, _factorwatch_points.rotation, _factorwatch_points.drift_score, _factorwatch_points.drift_threshold, _factorwatch_runs.package_version, _factorwatch_runs.flow_run_id, _factorwatch_runs.created_at AS estimated_at 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id LEFT OUTER JOIN _factorwatch_counts AS count_r ON count_r.run_id = _factorwatch_runs.id AND count_r.method = 'recommended_r' LEFT OUTER JOIN _factorwatch_counts AS count_q ON count_q.run_id = _factorwatch_runs.id AND count_q.method = 'recommended_q' 
WHERE _factorwatch_points.position = (SELECT max(others.position) AS max_1 
FROM _factorwatch_points AS others 
WHERE others.history_id = _factorwatch_panels.history_id);
CREATE VIEW factorwatch_history AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_points.position, _factorwatch_runs.cut != '' AS pseudo_real_time, _factorwatch_vintages.known_on AS vintage_date, _factorwatch_runs.sample_start, _factorwatch_runs.n_series, _factorwatch_runs.n_periods, count_r.n_factors AS estimated_r, count_q.n_factors AS estimated_q, count_r.agreement AS agreement_r, count_q.agreement AS agreement_q, _factorwatch_points.established_r, _factorwatch_points.r_since, _factorwatch_points.pending_r, _factorwatch_points.pending_r_points, _factorwatch_points.established_q, _factorwatch_points.q_since, _factorwatch_points.pending_q, _factorwatch_points.pending_q_points, _factorwatch_points.persistence, _factorwatch_points.rotation, _factorwatch_points.drift_score, _factorwatch_points.drift_threshold, _factorwatch_runs.package_version, _factorwatch_runs.flow_run_id, _factorwatch_runs.created_at AS estimated_at 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id LEFT OUTER JOIN _factorwatch_counts AS count_r ON count_r.run_id = _factorwatch_runs.id AND count_r.method = 'recommended_r' LEFT OUTER JOIN _factorwatch_counts AS count_q ON count_q.run_id = _factorwatch_runs.id AND count_q.method = 'recommended_q';
CREATE VIEW factorwatch_counts AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_counts.method, _factorwatch_counts.target, _factorwatch_counts.n_factors, _factorwatch_counts.max_factors, _factorwatch_counts.at_upper_bound, _factorwatch_counts.unstable, _factorwatch_counts.reason, _factorwatch_counts.agreement 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_counts ON _factorwatch_counts.run_id = _factorwatch_points.run_id;
CREATE VIEW factorwatch_variance_shares AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_components.factor, _factorwatch_components.variance_share 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_components ON _factorwatch_components.run_id = _factorwatch_points.run_id;
CREATE VIEW factorwatch_factors AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_factors.factor, _factorwatch_factors.period, _factorwatch_factors.value * _factorwatch_components.sign AS value 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_factors ON _factorwatch_factors.run_id = _factorwatch_points.run_id JOIN _factorwatch_components ON _factorwatch_components.run_id = _factorwatch_factors.run_id AND _factorwatch_components.factor = _factorwatch_factors.factor;
CREATE VIEW factorwatch_loadings AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_loadings.factor, _factorwatch_series.name AS series, _factorwatch_series.group_name, _factorwatch_loadings.value * _factorwatch_components.sign AS loading 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_loadings ON _factorwatch_loadings.run_id = _factorwatch_points.run_id JOIN _factorwatch_components ON _factorwatch_components.run_id = _factorwatch_loadings.run_id AND _factorwatch_components.factor = _factorwatch_loadings.factor JOIN _factorwatch_series ON _factorwatch_series.id = _factorwatch_loadings.series_id;
CREATE VIEW factorwatch_series AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_series.name AS series, _factorwatch_series.group_name, _factorwatch_run_series.code 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_run_series ON _factorwatch_run_series.run_id = _factorwatch_points.run_id JOIN _factorwatch_series ON _factorwatch_series.id = _factorwatch_run_series.series_id;
CREATE VIEW factorwatch_diagnostics AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_measures.name, _factorwatch_measures.block, _factorwatch_measures.measure, _factorwatch_measures.series, _factorwatch_measures.value 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_measures ON _factorwatch_measures.run_id = _factorwatch_points.run_id;
CREATE VIEW factorwatch_findings AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_runs.sample_end, _factorwatch_points.run_id, _factorwatch_findings.kind, _factorwatch_findings.message, _factorwatch_findings.count, _factorwatch_findings.warning 
FROM _factorwatch_panels JOIN _factorwatch_points ON _factorwatch_points.history_id = _factorwatch_panels.history_id JOIN _factorwatch_runs ON _factorwatch_runs.id = _factorwatch_points.run_id JOIN _factorwatch_vintages ON _factorwatch_vintages.id = _factorwatch_runs.vintage_id JOIN _factorwatch_findings ON _factorwatch_findings.run_id = _factorwatch_points.run_id;
CREATE VIEW factorwatch_alerts AS SELECT _factorwatch_alerts.id, _factorwatch_panels.name AS panel, _factorwatch_alerts.kind, _factorwatch_alerts.vintage, _factorwatch_alerts.sample_end, _factorwatch_alerts.message, _factorwatch_alerts.details, _factorwatch_alerts.raised_at, _factorwatch_alerts.resolved_in, _factorwatch_alerts.acknowledged_at 
FROM _factorwatch_alerts JOIN _factorwatch_panels ON _factorwatch_panels.id = _factorwatch_alerts.panel_id 
WHERE _factorwatch_alerts.withdrawn = 0 AND (_factorwatch_alerts.history_id IS NULL OR _factorwatch_alerts.history_id = _factorwatch_panels.history_id);
CREATE VIEW factorwatch_vintages AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_vintages.revision, _factorwatch_vintages.is_current, _factorwatch_vintages.frequency, _factorwatch_vintages.first_period, _factorwatch_vintages.last_period, _factorwatch_vintages.n_changes, _factorwatch_vintages.content_hash, _factorwatch_vintages.origins, _factorwatch_vintages.stored_at 
FROM _factorwatch_vintages JOIN _factorwatch_panels ON _factorwatch_panels.id = _factorwatch_vintages.panel_id;
CREATE VIEW factorwatch_observations AS SELECT _factorwatch_panels.name AS panel, _factorwatch_vintages.label AS vintage, _factorwatch_series.name AS series, _factorwatch_observations.period, _factorwatch_observations.value, _factorwatch_observations.flag 
FROM _factorwatch_vintages JOIN _factorwatch_panels ON _factorwatch_panels.id = _factorwatch_vintages.panel_id JOIN _factorwatch_series ON _factorwatch_series.panel_id = _factorwatch_panels.id JOIN _factorwatch_observations ON _factorwatch_observations.series_id = _factorwatch_series.id 
WHERE _factorwatch_vintages.is_current = 1 AND _factorwatch_observations.valid_from <= _factorwatch_vintages.id AND _factorwatch_observations.valid_to > _factorwatch_vintages.id;
COMMIT;
