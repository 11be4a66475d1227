from datetime import date

import pytest

from registry.exchange.worksheets.dates import read_date
from registry.formatting.dates import AmbiguousDate, DateError


def test_the_ways_to_write_one_day():
    for text in (
        *("Wednesday, 31 March 2027", "Wed Mar 31 2027", "miércoles, 31 de marzo del 2027"),
        *("Mi., 31.03.2027", "31MAR27", "31/Mar/2027", "2027-Mar-31", "31st of March, 2027"),
        *("Mar 31, 2027", "31 03 2027", "31. 3. 2027", "'2027/3/31", "31 mars 2027."),
        *("3/31/2027 2:30 PM", "2027-03-31T23:30:00.000+02:00", "31.03.2027, 14:30 Uhr"),
        *("03.31.2027", "31 mar. 2027 14:30 CEST"),
    ):
        assert read_date(text) == date(2027, 3, 31), text
    assert read_date("31/03/99") == date(1999, 3, 31)


def test_no_deadline_is_made_from_a_part_of_a_cell_or_of_a_date():
    for text in (
        *("Decide within 6 to 12 months", "May need 2 or 3 weeks", "2 sets 12", "5 marine 27"),
        *("March 2027, week 2", "Q2 2027 (May)", "March 10-12", "3-4 March", "March 2027"),
        *("31 March", "31 March 10:00", "2027", "03/2027", "3 months after June 2027"),
        *("Not before 31 March 2027", "After, 31/03/2027", "03/04/2027 or next shutdown"),
        *("2027-03-31 10:00 or 2028-03-31", "31/03/2027 - 30/04/2027", "1 jui 2027", "31/03/0027"),
    ):
        with pytest.raises(DateError, match="is not a date"):
            read_date(text)


def test_the_order_of_day_and_month_is_not_guessed():
    with pytest.raises(AmbiguousDate, match="day or the month first"):
        read_date("Sat, 03/04/2027 10:00")
    assert read_date("03/04/2027", "month-first") == date(2027, 3, 4)
    assert read_date("03/04/2027", "day-first") == read_date("03.04.2027") == date(2027, 4, 3)
