"""Which kind of launch the sales resemble, and what telling it would change."""

from bassfit.fitting.solution import Solution
from bassfit.periods.timescales import TIMESCALES
from bassfit.wording import counted

_MATTERS = 1.2  # a factor on the forecast
_CLEAR = 0.3  # a chance, among five kinds


def kind_sentences(solution: Solution) -> list[str]:
    problem, kinds = solution.problem, solution.resemblance
    if not kinds:
        return []
    best = max(kinds, key=lambda kind: kinds[kind][0])
    if kinds[best][0] >= _CLEAR:
        said = f'These sales most resemble the kind "{best}", though sales alone are a weak guide.'
    else:
        said = f'These sales could be any kind of launch; the closest is "{best}".'
    low, high = (pick(kinds, key=lambda kind: kinds[kind][1]) for pick in (min, max))
    if kinds[high][1] < _MATTERS and kinds[low][1] > 1 / _MATTERS:
        return [said]
    span = counted(TIMESCALES[problem.period_name].near, problem.period_name)
    ends = " to ".join(f"{kinds[kind][1] - 1:+.0%} (--like {kind})" for kind in (low, high))
    return [f"{said} Told the kind, the forecast for {span} would change by about {ends}."]
