"""SQLAlchemy, as a program for the vendors' drivers uses it. See compare.c."""
from decimal import Decimal

import sqlalchemy
from sqlalchemy import exc, orm

engine = sqlalchemy.create_engine("mysql+pyodbc://ported")


def show(label, work):
    try:
        print(label, "=>", work())
    except exc.DBAPIError as error:
        print(label, "=>", type(error).__name__)


def run(statement):
    with engine.begin() as connection:
        result = connection.execute(statement)
        return result.rowcount, result.returns_rows and result.fetchall()


for line in open("ported/statements.txt").read().splitlines():
    show(line, lambda: run(sqlalchemy.text(line)))


class Item(orm.declarative_base()):
    # SQLAlchemy's BIT expects bytes, and pyodbc makes a bool of BIT(1).
    __table__ = sqlalchemy.Table("items", sqlalchemy.MetaData(),
                                 sqlalchemy.Column("flag", sqlalchemy.Boolean),
                                 autoload_with=engine)


def add_and_change():
    with orm.Session(engine) as session:
        item = Item(name="é😀", price=Decimal("42.50"), digest=b"\0\xff", mask=5)
        session.add(item)
        session.commit()
        item.price += 1
        session.commit()
        return item.id, item.name, item.price, item.digest


def drop_in_transaction():
    with orm.Session(engine) as session:
        session.get(Item, 2).name = "dropped"
        session.flush()
        session.invalidate()
    return run(sqlalchemy.select(Item.name).where(Item.id == 2).with_for_update())


show("tables", sqlalchemy.inspect(engine).get_table_names)
show("columns", lambda: [(c.name, str(c.type), c.nullable) for c in Item.__table__.columns])
show("objects", add_and_change)
show("limit", lambda: run(sqlalchemy.select(Item.id).order_by(Item.id).limit(2).offset(1)))
show("dropped transaction", drop_in_transaction)
