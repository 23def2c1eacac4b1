"""Judges a point of the generated problems that have items. Their formulas are Python, on integers."""

from typing import Any

from bench.problem import Problem, goal


class _Rows(list[Any]):
    """A list of lists that also takes [row, column]."""

    def __getitem__(self, key: Any) -> Any:
        return self[key[0]][key[1]] if isinstance(key, tuple) else super().__getitem__(key)


def _run(text: str, names: dict[str, Any], items: list[str]) -> Any:
    for number, item in enumerate(items):
        text = text.replace(f"'{item}'", str(number))
    return eval(text, names)


def fault(problem: Problem, point: list[float], claimed: float | None) -> str | None:
    """Say what is wrong with a point and the value claimed for it, if anything."""
    items, x = problem["domain"]["permutations"]["items"], [round(item) for item in point]
    if sorted(x) != list(range(len(items))):
        return "its point is not in the domain"
    names = {name: _Rows(entry) if isinstance(entry, list) else entry for name, entry in problem["data"].items()}
    names |= {"x": x, "n": len(x), "items": range(len(x)), "pos": x.index}
    for series in problem["series"]:
        entries = [0]
        for p in range(series.get("size", len(x))):
            entries.append(_run(series["formula"], names | {"p": p, "before": entries[-1]}, items))
        names[series["name"]] = entries[1:]
    for i, rule in enumerate(problem["constraints"]):
        if not _run(rule["require"], names, items):
            return f"its point breaks constraint {i}"
    value = _run(goal(problem["objectives"][0])[1]["formula"], names, items)
    return None if value == claimed else f"its point is worth {value}, not {claimed}"
