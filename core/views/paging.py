"""One page of a table's rows, at a cost that does not grow with the rows after it."""

from typing import Any

from django.core.paginator import Page, Paginator

from core.tables import Rows

MAX_PAGE = 10**9


def page_of(rows: Rows, number: str | None, size: int) -> Page[Any]:
    """As ``Paginator.get_page``. Where counting means building every row, ``paginator.more`` says that it stopped."""
    paginator: Any = Paginator(rows, size)  # type: ignore[arg-type]
    wanted = min(int(number), MAX_PAGE) if number and number.isascii() and number.isdigit() and len(number) < 20 else 1
    wanted = max(wanted, 1)
    if preview := rows.preview((wanted - 1) * size, wanted * size):
        paginator.count, paginator.more = preview.counted, preview.more
        if preview.rows or not preview.counted:
            return Page(preview.rows, wanted if preview.rows else 1, paginator)
    page: Page[Any] = paginator.get_page(number)
    return page
