"""The database: tables, migrations, reading and writing. SQLite and PostgreSQL behave alike."""
