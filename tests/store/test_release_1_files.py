"""The pinned database loads as release 1 left it, on both kinds of database."""

import sqlalchemy as sa

from tests.store import release_1


def test_it_loads_at_format_0001_with_the_recorded_rows_in_its_views(url):
    address = release_1.load(url).replace("postgresql:", "postgresql+psycopg:")
    with sa.create_engine(address, poolclass=sa.NullPool).begin() as connection:
        execute = connection.exec_driver_sql
        assert execute("SELECT * FROM _factorwatch_format").all() == [("0001",)]
        for name, view in release_1.record()["views"].items():
            rows = execute(f"SELECT * FROM {name}")
            assert (list(rows.keys()), len(rows.all())) == (view["columns"], len(view["rows"]))
        assert execute("SELECT count(acknowledged_at) FROM factorwatch_alerts").scalar() == 2
        waiting = execute("SELECT channel FROM _factorwatch_outbox WHERE delivered_at IS NULL")
        assert set(waiting.scalars()) == {"webhook $ALERT_WEBHOOK", "webhook", "webhook 2"}
        execute("INSERT INTO _factorwatch_panels (name) VALUES ('its ids go on')")
