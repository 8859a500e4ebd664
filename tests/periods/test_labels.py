import datetime

import pandas as pd
import pytest

from bassfit import BassfitError
from bassfit.periods.calendar import position_of

FORMS = {
    "year 2019": [
        "2019|2020|2021", "FY2019|FY2020|FY2021", "FY19|FY20|FY21", "FY 2019|FY 2020|FY 2021",
        "2019|2020|2021*", "2019A|2020A|2021E", "2019|2020 [1]|2021 (est.)", "2019.0|2020.0|2021.0",
        "2019/20|2020/21|2021/22", "2019-20|2020-21|2021-22", "2019-2020|2020-2021|2021-2022",
        "FY19/20|FY20/21|FY21/22", "2019-12-31|2020-12-31|2021-12-31", "2019年|2020年|2021年",
        "1/1/2019|1/1/2020|1/1/2021", "Dec-19|Dec-20|Dec-21", "2019-09-28|2020-09-26|2021-09-25",
        "2019 [YR2019]|2020 [YR2020]|2021 [YR2021]", "X2019|X2020|X2021", "CY2019|CY2020|CY2021",
    ],
    "year 2009": ["2009-10|2010-11|2011-12"],
    "quarter 1999Q4": ["Q4/99|Q1/00|Q2/00", "Q4 '99|Q1 '00|Q2 '00", "4Q99|1Q00|2Q00"],
    "quarter 2023Q4": [
        "2023Q4|2024Q1|2024Q2", "2023-Q4|2024-Q1|2024-Q2", "Q4 2023|Q1 2024|Q2 2024",
        "Q4 FY23|Q1 FY24|Q2 FY24", "FY23 Q4|FY24 Q1|FY24 Q2", "23Q4|24Q1|24Q2", "Q423|Q124|Q224",
        "4Q2023|1Q2024|2Q2024", "T4 2023|T1 2024|T2 2024", "2023K4|2024K1|2024K2",
        "4. Quartal 2023|1. Quartal 2024|2. Quartal 2024", "20234|20241|20242",
        "4th quarter 2023|1st quarter 2024|2nd quarter 2024", "2023.4|2024.1|2024.2",
        "Oct-Dec 2023|Jan-Mar 2024|Apr-Jun 2024", "2023-12-31|2024-03-31|2024-06-30",
        "2023-12-30|2024-03-30|2024-06-29", "2023.75|2024|2024.25", "Dec 2023|Mar 2024|Jun 2024",
        "2023 IV|2024 I|2024 II", "Q42023|Q12024|Q22024", "2023 4Q|2024 1Q|2024 2Q",
        "10/1/2023|1/1/2024|4/1/2024", "Q4 2023/24|Q1 2024/25|Q2 2024/25",
    ],
    "quarter 2023Q1": ["2023-04-01|2023-07-01|2023-09-30"],
    "month 2023-12": [
        "2023-12|2024-01|2024-02", "202312|202401|202402", "Dec-23|Jan-24|Feb-24",
        "23-Dec|24-Jan|24-Feb", "December 2023|January 2024|February 2024", "12/2023|1/2024|2/2024",
        "12.2023|01.2024|02.2024", "12/23|01/24|02/24", "23-12|24-01|24-02", "Dec 2023|Jan|Feb",
        "2023M12|2024M01|2024M02", "2023.12|2024.01|2024.02", "Dez. 2023|Jän. 2024|Feb. 2024",
        "déc.-23|janv.-24|févr.-24", "diciembre de 2023|enero de 2024|febrero de 2024",
        "2023年12月|2024年1月|2024年2月", "2023-12-31|2024-01-31|2024-02-29", "45261|45292|45323",
        "31.12.2023|31.01.2024|29.02.2024", "12/31/23|1/31/24|2/29/24", "Dec23|Jan24|Feb24",
        "01/12/2023|01/01/2024|01/02/2024", "12/01/2023|01/01/2024|02/01/2024",
        "2023-12-01 00:00:00|2024-01-01 00:00:00|2024-02-01 00:00:00",
        "01DEC2023|01JAN2024|01FEB2024",
        "2023-12-01T00:00:00+01:00|2024-01-01T00:00:00+01:00|2024-02-01T00:00:00+01:00",
        "12/1/2023 12:00:00 AM|1/1/2024 12:00:00 AM|2/1/2024 12:00:00 AM", "122023|012024|022024",
        "20231215|20240115|20240215", "1701388800|1704067200|1706745600",
        "2023-12|2024-01-01|Feb-24",
        "Friday, December 1, 2023|Monday, January 1, 2024|Thursday, February 1, 2024",
        "2023-12-29|2024-01-31|2024-02-29", "2023-12-01/2023-12-31|2024-01-01/2024-01-31|2024-02",
        "Декабрь 2023|Январь 2024|Февраль 2024", "2023 Dec|2024 Jan|2024 Feb",
        "23-12-31|24-01-31|24-02-29",
    ],
    "week 2024-01-29": [
        "2024-W05|2024-W06|2024-W07", "2024W5|2024W6|2024W7", "KW 5/2024|KW 6/2024|KW 7/2024",
        "Week 5 2024|Week 6 2024|Week 7 2024", "29/01/2024|05/02/2024|12/02/2024",
        "2024-01-29/2024-02-04|2024-02-05/2024-02-11|2024-02-12/2024-02-18",
        "w/c 29 Jan 2024|w/c 5 Feb 2024|w/c 12 Feb 2024", "1/29/24|2/5/24|2/12/24",
        "Week of Jan 29, 2024|Week of Feb 5, 2024|Week of Feb 12, 2024",
        "Jan 29 - Feb 4, 2024|Feb 5 - 11, 2024|Feb 12 - 18, 2024",
    ],
    "week 2024-01-06": ["2024-01-06|2024-01-13|2024-01-20"],
    "week 2020-12-21": ["2020-W52|2020-W53|2021-W01"],
    "day 2024-02-28": [
        "2024-02-28|2024-02-29|2024-03-01", "28th February 2024|29th February 2024|1st March 2024",
        "28-Feb-24|29-Feb-24|1-Mar-24", "2/28/2024|2/29/2024|3/1/2024", "45350.5|45351.5|45352.5",
        "Wed Feb 28 10:00:00 UTC 2024|Thu Feb 29 10:00:00 UTC 2024|Fri Mar 01 10:00:00 UTC 2024",
    ],
    "period 1": [
        "1|2|3", "Week 1|Week 2|Week 3", "M1|M2|M3", "Year 1|Year 2|Year 3", "Nov|Dec|Jan",
        "Q3|Q4|Q1", "Day 1|Day 2|Day 3", "t1|t2|t3",
    ],
    "period 9": ["Year 9|Year 10|Year 11", "Q9|Q10|Q11"],
    "period 0": ["0|1|2"],
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("header", ["When,Units\n", ""])
@pytest.mark.parametrize(
    ("start", "labels"), [(start, form) for start, forms in FORMS.items() for form in forms]
)
def test_period_forms(read, shown, header, start, labels):
    rows = [f'"{label}",{n}' for label, n in zip(labels.split("|"), (50, 90, 70), strict=True)]
    assert shown(read(header + "\n".join(rows))) == f"{start}: 50 90 70"


def test_ambiguous_dates_that_are_months_say_so(read, shown):
    text = "date,sales / 01/02/2024,5 / 01/03/2024,9 / 01/04/2024,7"
    assert shown(read(text)) == "month 2024-02: 5 9 7"
    assert any("as months" in note and "--monthfirst" in note for note in read(text).notes)
    assert shown(read(text, dayfirst=False)) == "day 2024-01-02: 5 9 7"


MONTHS = pd.period_range("2024-01", periods=3, freq="M")
WEEKS = pd.period_range("2024-01-06", periods=3, freq="W-FRI")


@pytest.mark.parametrize(
    ("label", "periods", "position"),
    [
        ("Aug-24", MONTHS, 7), ("2023", MONTHS, -12), (2025, MONTHS, 12), ("Q3/24", MONTHS, 6),
        ("202406", MONTHS, 5), ("31/03/2024", MONTHS, 2), (datetime.date(2023, 12, 9), MONTHS, -1),
        (pd.Timestamp("2024-05-02 10:00"), MONTHS, 4), (pd.Period("2024-09"), MONTHS, 8),
        ("2024-01-19", WEEKS, 1), ("2024-01-20", WEEKS, 2), (WEEKS[2], WEEKS, 2),
        ("2024/25", MONTHS, 0), ("Week 9", pd.RangeIndex(1, 5), 8), (-2, pd.RangeIndex(1, 5), -3),
    ],
)  # fmt: skip
def test_position_of(label, periods, position):
    assert position_of(label, periods) == position


@pytest.mark.parametrize(
    "label", ["soon", "", None, "7", "March", "20249999", "01/02/2024", "2024-13"]
)
def test_position_of_refuses_what_is_no_period(label):
    with pytest.raises(BassfitError, match="Write it like"):
        position_of(label, MONTHS)
