import asyncio

from textual.app import App

from fieldkit.tui.table import Rows


def test_a_table_that_is_drawn_before_it_is_idle_cuts_no_cell():
    async def drawn():
        app, table = App(), Rows()
        async with app.run_test() as pilot:
            await app.mount(table)
            table.add_columns("a")
            table.add_row("x")
            await pilot.pause()
            table.clear(columns=True).add_columns("Date", "Site")
            table.add_row("2025-04-03", "North shore")
            table.render_line(1)
            await pilot.pause()
            return table.render_line(1).text

    assert asyncio.run(drawn()).split() == ["2025-04-03", "North", "shore"]
